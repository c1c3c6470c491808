/* The answers that a link still owes. While it owes any it is out of step: the next frame may
 * belong to an earlier command, and a bare acknowledgement does not say to which.
 *
 * A fence brings it back in step. It is a read of a probe, whose answer names its item, and since a
 * projector answers in order, nothing older can follow that answer. Earlier reads of the same probe
 * may be unanswered too, so each answer is credited to the oldest read that could have caused it.
 */
#pragma once

#include "queue/queue.h"

struct probe_debt {
    unsigned late;      /* Answers to it that may yet come. */
    unsigned ahead;     /* Those of them that would precede an answer owed to another command. */
    uint64_t missed_at; /* `misses` when it last went unanswered. */
};

struct ledger {
    struct command *const *probes; /* PROBE_LIMIT of them; unused ones are NULL. */
    struct probe_debt debts[PROBE_LIMIT];
    uint64_t misses;
    uint64_t owed;       /* Commands unanswered since the link was last in step. */
    uint64_t first_turn; /* The turn of the first of them. */
    bool is_overdue;     /* One of them was bound to be answered. */
};

/* Nothing that is owed can come any more. */
void ledger_settle(struct ledger *ledger);

void ledger_note_unanswered(struct ledger *ledger, const struct command *command, uint64_t turn);

/* Returns false if the answer may be an old one that proves nothing. Another fence must follow. */
bool ledger_note_answer(struct ledger *ledger, const struct command *command, bool is_fence);

/* An answer to the probe at this index has come, while another command was in flight. */
void ledger_note_late_answer(struct ledger *ledger, size_t probe);

/* Whether the only answer owed is one to this turn's own command, which would do as well. */
bool ledger_owes_only(const struct ledger *ledger, uint64_t turn);

/* The probe that a late answer is least likely to imitate. */
struct command *ledger_fence(const struct ledger *ledger);
