/* The answers that a link still owes, oldest first. While it owes any it is out of step: the next
 * frame may belong to an earlier command, and a bare acknowledgement does not say to which.
 *
 * A fence is a read of a probe, whose answer names its item. A projector answers in order, so
 * nothing older can follow that answer. Earlier reads of the same probe may be unanswered too, so
 * an answer is credited to the oldest of them, and fences go on until nothing is owed. */
#pragma once

#include "queue/queue.h"

enum {
    /* Older reads of a probe count as lost. Or a night of silence would cost a fence a poll. */
    LATE_ANSWERS_LIMIT = 3,
    /* Other commands that follow each other are one debt. */
    DEBT_LIMIT = 2 * PROBE_LIMIT * LATE_ANSWERS_LIMIT + 1,
    NO_PROBE = -1,
};

struct debt {
    int64_t sent_ns;
    uint32_t turn; /* 0 if it served no request, or several. */
    int probe;     /* Its index, or NO_PROBE. */
};

struct ledger {
    struct command *const *probes; /* PROBE_LIMIT of them; unused ones are NULL. */
    size_t count;
    unsigned misses;   /* Since the link was last in step. */
    unsigned suspects; /* A bit for each probe that was missed just after another was answered. */
    bool is_overdue;   /* One of the commands was bound to be answered. */
    bool is_answering; /* The last exchange got an answer, though maybe an old one. */
    struct debt debts[DEBT_LIMIT];
};

/* Nothing that is owed can come any more. */
void ledger_settle(struct ledger *ledger);

void ledger_note_unanswered(struct ledger *ledger, const struct command *command, uint32_t turn,
                            int64_t sent_ns);

/* Returns the oldest command that may have caused the answer, which is this one if none is owed. */
struct debt ledger_note_answer(struct ledger *ledger, const struct command *command, uint32_t turn,
                               int64_t sent_ns);

/* Whether the only answer owed is one to this turn's own command, which would do as well. */
bool ledger_owes_only(const struct ledger *ledger, uint32_t turn);

/* The probe whose answer would settle the most. */
struct command *ledger_fence(const struct ledger *ledger);

/* Whether every answer to a fence could be an old one, so that only a quiet line tells. */
bool ledger_needs_quiet(const struct ledger *ledger);
