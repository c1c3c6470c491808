#include "queue/ledger.h"

void ledger_settle(struct ledger *ledger) {
    *ledger = (struct ledger){.probes = ledger->probes};
}

void ledger_note_unanswered(struct ledger *ledger, const struct command *command, uint64_t turn) {
    if (ledger->owed++ == 0)
        ledger->first_turn = turn;
    for (size_t i = 0; i < PROBE_LIMIT; i++)
        if (command_is_same_read(command, ledger->probes[i]))
            ledger->missed_at[i] = ledger->owed;
}

bool ledger_owes_only(const struct ledger *ledger, uint64_t turn) {
    return ledger->owed == 1 && ledger->first_turn == turn;
}

struct command *ledger_fence(const struct ledger *ledger) {
    size_t best = 0;
    for (size_t i = 1; i < PROBE_LIMIT && ledger->probes[i]; i++)
        if (ledger->missed_at[i] < ledger->missed_at[best])
            best = i;
    return ledger->probes[best];
}
