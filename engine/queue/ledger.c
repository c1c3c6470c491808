#include "queue/ledger.h"

/* Older reads of a probe count as lost. Or a night of silence would cost a fence for each poll. */
enum { LATE_ANSWERS_LIMIT = 3 };

/* NULL unless `command` reads a probe. */
static struct probe_debt *debt_of(struct ledger *ledger, const struct command *command) {
    for (size_t i = 0; i < PROBE_LIMIT; i++)
        if (command_is_same_read(command, ledger->probes[i]))
            return &ledger->debts[i];
    return NULL;
}

void ledger_settle(struct ledger *ledger) {
    *ledger = (struct ledger){.probes = ledger->probes};
}

void ledger_note_unanswered(struct ledger *ledger, const struct command *command, uint64_t turn) {
    ledger->is_overdue = !command->optional || (ledger->is_overdue && ledger->owed > 0);
    if (ledger->owed++ == 0)
        ledger->first_turn = turn;
    struct probe_debt *debt = debt_of(ledger, command);
    if (debt) {
        debt->late += debt->late < LATE_ANSWERS_LIMIT;
        debt->missed_at = ++ledger->misses;
        return;
    }
    for (size_t i = 0; i < PROBE_LIMIT; i++)
        ledger->debts[i].ahead = ledger->debts[i].late;
}

bool ledger_note_answer(struct ledger *ledger, const struct command *command, bool is_fence) {
    struct probe_debt *debt = debt_of(ledger, command);
    if (!debt || debt->late == 0) {
        memset(ledger->debts, 0, sizeof ledger->debts);
    } else if (debt->ahead > 0) {
        debt->ahead--; /* `late` stays: this read takes the place of the one answered. */
        return false;
    } else {
        debt->missed_at = ++ledger->misses;
        for (size_t i = 0; i < PROBE_LIMIT; i++) {
            ledger->debts[i].late -= ledger->debts[i].ahead;
            ledger->debts[i].ahead = 0;
        }
    }
    if (is_fence)
        ledger->owed = 0;
    return true;
}

void ledger_note_late_answer(struct ledger *ledger, size_t probe) {
    struct probe_debt *debt = &ledger->debts[probe];
    debt->late--;
    debt->ahead -= debt->ahead > 0;
}

bool ledger_owes_only(const struct ledger *ledger, uint64_t turn) {
    return ledger->owed == 1 && ledger->first_turn == turn;
}

struct command *ledger_fence(const struct ledger *ledger) {
    size_t best = 0;
    for (size_t i = 1; i < PROBE_LIMIT && ledger->probes[i]; i++)
        if (ledger->debts[i].missed_at < ledger->debts[best].missed_at)
            best = i;
    return ledger->probes[best];
}
