#include "protocol/protocol.h"

void refusal_explain(const struct refusal *table, const char *word, unsigned number,
                     struct failure *failure) {
    while (table->meaning && table->number != number)
        table++;
    if (table->meaning)
        failure_set(failure, table->cause, "%s %04X, %s", word, number, table->meaning);
    else
        failure_set(failure, CAUSE_REJECTED,
                    "%s %04X, which its manual does not list; check the model", word, number);
}
