#include "queue/ledger.h"

#include "base/invariant.h"

static int probe_of(const struct ledger *ledger, const struct command *command) {
    for (int probe = 0; probe < PROBE_LIMIT; probe++)
        if (command_is_same_read(command, ledger->probes[probe]))
            return probe;
    return NO_PROBE;
}

/* Where a probe's debts lie. `oldest` is the ledger's count if it has none. */
struct span {
    size_t count, oldest, newest;
};

static struct span span_of(const struct ledger *ledger, int probe) {
    struct span span = {.oldest = ledger->count};
    for (size_t i = 0; i < ledger->count; i++) {
        if (ledger->debts[i].probe != probe)
            continue;
        span.oldest = span.count++ == 0 ? i : span.oldest;
        span.newest = i;
    }
    return span;
}

static void append(struct ledger *ledger, struct debt debt) {
    struct debt *end = ledger->debts + ledger->count;
    if (debt.probe == NO_PROBE && ledger->count > 0 && end[-1].probe == NO_PROBE) {
        end[-1].turn = 0;
        return;
    }
    INVARIANT(ledger->count < DEBT_LIMIT);
    ledger->debts[ledger->count++] = debt;
}

static void strike_out(struct ledger *ledger, size_t from, size_t to) {
    size_t count = ledger->count;
    ledger->count = from;
    for (size_t i = to + 1; i < count; i++)
        append(ledger, ledger->debts[i]);
}

void ledger_settle(struct ledger *ledger) {
    ledger->count = ledger->misses = ledger->suspects = 0;
    ledger->is_overdue = ledger->is_answering = false;
}

void ledger_note_unanswered(struct ledger *ledger, const struct command *command, uint32_t turn,
                            int64_t sent_ns) {
    int probe = probe_of(ledger, command);
    if (probe != NO_PROBE) {
        struct span span = span_of(ledger, probe);
        if (span.count == LATE_ANSWERS_LIMIT)
            strike_out(ledger, span.oldest, span.oldest);
        if (ledger->is_answering)
            ledger->suspects |= 1U << probe;
    }
    append(ledger, (struct debt){sent_ns, turn, probe});
    ledger->misses++;
    ledger->is_overdue |= !command->optional;
    ledger->is_answering = false;
}

struct debt ledger_note_answer(struct ledger *ledger, const struct command *command, uint32_t turn,
                               int64_t sent_ns) {
    struct debt own = {sent_ns, turn, NO_PROBE};
    if (ledger->count == 0)
        return own;
    own.probe = probe_of(ledger, command);
    if (own.probe == NO_PROBE) /* It is a retry, and one of the two answers is still owed. */
        return (struct debt){ledger->debts[0].sent_ns, turn, NO_PROBE};
    struct span span = span_of(ledger, own.probe);
    if (span.count == 0) {
        ledger_settle(ledger);
        return own;
    }
    struct debt credited = ledger->debts[span.oldest];
    strike_out(ledger, 0, span.oldest);
    append(ledger, own);
    ledger->suspects &= ~(1U << own.probe);
    ledger->is_answering = true;
    return credited;
}

bool ledger_owes_only(const struct ledger *ledger, uint32_t turn) {
    return ledger->count == 1 && ledger->debts[0].turn == turn;
}

/* While answers come, it is how many debts a fence would settle. Else the probes take turns, since
 * the projector may answer only some of them in its present state. */
static size_t merit_of(const struct ledger *ledger, int probe) {
    struct span span = span_of(ledger, probe);
    if (ledger->is_answering)
        return ledger->suspects & 1U << probe ? 0 : span.oldest + 1;
    return span.count == 0 ? ledger->count + 1 : ledger->count - span.newest;
}

static int best_probe(const struct ledger *ledger) {
    int best = 0;
    for (int probe = 1; probe < PROBE_LIMIT && ledger->probes[probe]; probe++)
        if (merit_of(ledger, probe) > merit_of(ledger, best))
            best = probe;
    return best;
}

struct command *ledger_fence(const struct ledger *ledger) {
    return ledger->probes[best_probe(ledger)];
}

bool ledger_needs_quiet(const struct ledger *ledger) {
    return ledger->is_answering && span_of(ledger, best_probe(ledger)).count == ledger->count;
}
