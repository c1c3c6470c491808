#include "base/descriptors.h"

#include <pthread.h>
#include <stdbool.h>
#include <sys/resource.h>

static struct rlimit inherited;

static void restore(void) {
    setrlimit(RLIMIT_NOFILE, &inherited);
}

uint64_t descriptors_raise_limit(void) {
    static bool is_noted;
    if (!is_noted)
        is_noted =
            getrlimit(RLIMIT_NOFILE, &inherited) == 0 && pthread_atfork(NULL, NULL, restore) == 0;
    struct rlimit limit = {0};
    getrlimit(RLIMIT_NOFILE, &limit);
    if (is_noted && setrlimit(RLIMIT_NOFILE, &(struct rlimit){limit.rlim_max, limit.rlim_max}) == 0)
        return limit.rlim_max;
    return limit.rlim_cur;
}
