/* The answers that a link still owes. While it owes any it is out of step: the next frame may
 * belong to an earlier command, and a bare acknowledgement does not say to which.
 *
 * A fence brings it back in step. It is a read whose answer names its item, and since a projector
 * answers in order, nothing older can follow that answer. */
#pragma once

#include "queue/queue.h"

struct ledger {
    struct command *const *probes; /* PROBE_LIMIT of them; unused ones are NULL. */
    uint64_t owed;
    uint64_t first_turn;             /* The turn whose command went unanswered first. */
    uint64_t missed_at[PROBE_LIMIT]; /* `owed` when each probe last went unanswered. */
};

void ledger_settle(struct ledger *ledger);
void ledger_note_unanswered(struct ledger *ledger, const struct command *command, uint64_t turn);

/* Whether the only answer owed is one to this turn's own command, which would do as well. */
bool ledger_owes_only(const struct ledger *ledger, uint64_t turn);

/* The probe that a late answer is least likely to imitate. */
struct command *ledger_fence(const struct ledger *ledger);
