#include "base/invariant.h"

#include <stdio.h>
#include <stdlib.h>

void invariant_fail(const char *file, int line, const char *condition) {
    (void)fprintf(stderr, "projector: %s:%d: this must hold, and does not: %s\n", file, line,
                  condition);
    abort();
}
