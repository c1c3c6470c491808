#include "device/goal.h"

#include "base/invariant.h"

/* Enough for two silences and a key. */
enum { OVERTIME_LOOKS_LIMIT = 3 };

int64_t goal_deadline_ns(const struct goal *goal, const struct rules *rules) {
    if (goal->was_heard)
        return goal->deadline_ns;
    return earlier_ns(goal->deadline_ns, goal->silent_ns + rules->silence_ns);
}

/* Whether a lock-out explains why the goal has got nowhere yet. */
static bool waits_for_lock_out(const struct goal *goal, const struct power *power) {
    if (goal->wanted == PHASE_ON)
        return goal->presses == 0;
    return power->state != POWER_UNREACHABLE;
}

void goal_note_look(struct goal *goal, const struct power *power, const struct rules *rules,
                    int64_t now_ns) {
    goal->was_heard |= power->evidence >= EVIDENCE_LATE;
    if (!goal->was_heard && waits_for_lock_out(goal, power))
        goal->silent_ns = later_ns(goal->silent_ns, power->lock_ns);
    if (now_ns >= goal_deadline_ns(goal, rules) && goal->overtime < OVERTIME_LOOKS_LIMIT)
        goal->overtime++;
}

void goal_note_press(struct goal *goal) {
    INVARIANT(goal->presses < GOAL_ON_PRESSES_LIMIT);
    goal->presses++;
    goal->has_read_errors = false;
}

static bool is_reached(const struct goal *goal, const struct power *power) {
    if (goal->wanted == PHASE_ON)
        return power->state == POWER_ON && power->evidence == EVIDENCE_STATUS;
    return power->state == POWER_OFF &&
           (power->evidence == EVIDENCE_STATUS || power->evidence == EVIDENCE_SILENCE);
}

static enum goal_step step_towards_on(const struct goal *goal, const struct machine *machine,
                                      const struct rules *rules, int64_t now_ns) {
    const struct power *power = &machine->power;
    bool is_told = power->evidence == EVIDENCE_STATUS;
    bool is_dark = is_told && (power->state == POWER_OFF || power->state == POWER_COOLING);
    bool is_asleep =
        power->evidence == EVIDENCE_SILENCE && power_may_be_asleep(power, rules, now_ns);
    if (!is_dark && !is_asleep)
        return GOAL_LOOK;
    if (is_dark && !goal->has_read_errors)
        return GOAL_READ_ERRORS;
    if (!lamp_permits(&machine->lamp, goal->asked_ns))
        return GOAL_BLOCKED;
    if (power->state == POWER_COOLING)
        return GOAL_LOOK;
    if (goal->presses == GOAL_ON_PRESSES_LIMIT)
        return is_told ? GOAL_IGNORED : GOAL_LOOK;
    return GOAL_PRESS;
}

static enum goal_step step_towards_off(const struct goal *goal, const struct power *power,
                                       const struct rules *rules, int64_t now_ns) {
    /* A lamp must not burn on because its projector will not tell of it. */
    if (power->state == POWER_UNKNOWN && power_is_refused(power, rules, now_ns) &&
        now_ns >= power->lock_ns)
        return goal->presses == 0 ? GOAL_PRESS : GOAL_REFUSED;
    if (power->state != POWER_ON || power->evidence != EVIDENCE_STATUS || power->is_locked)
        return GOAL_LOOK;
    return goal->presses < GOAL_OFF_PRESSES_LIMIT ? GOAL_PRESS : GOAL_IGNORED;
}

static enum goal_step step_towards(const struct goal *goal, const struct machine *machine,
                                   const struct rules *rules, int64_t now_ns) {
    INVARIANT(goal->wanted == PHASE_ON || goal->wanted == PHASE_OFF);
    if (goal->wanted == PHASE_ON)
        return step_towards_on(goal, machine, rules, now_ns);
    return step_towards_off(goal, &machine->power, rules, now_ns);
}

/* However short the time, a projector that may be asleep gets its "on". */
static bool is_owed_a_key(const struct goal *goal, const struct power *power,
                          const struct rules *rules, int64_t now_ns) {
    bool is_untried = goal->wanted == PHASE_ON && goal->presses == 0 && !goal->was_heard;
    return is_untried && goal->overtime < OVERTIME_LOOKS_LIMIT &&
           power_may_be_asleep(power, rules, now_ns);
}

enum goal_step goal_next(const struct goal *goal, const struct machine *machine,
                         const struct rules *rules, int64_t now_ns) {
    if (is_reached(goal, &machine->power))
        return GOAL_DONE;
    if (now_ns >= goal_deadline_ns(goal, rules) &&
        !is_owed_a_key(goal, &machine->power, rules, now_ns))
        return GOAL_OVERDUE;
    return step_towards(goal, machine, rules, now_ns);
}

bool goal_may_press(const struct goal *goal, const struct machine *machine,
                    const struct rules *rules, int64_t now_ns) {
    return step_towards(goal, machine, rules, now_ns) == GOAL_PRESS;
}

bool goal_needs_pair(const struct goal *goal, const struct power *power,
                     const struct rules *rules) {
    return goal->wanted == PHASE_ON && rules->has_low_power &&
           (power->evidence == EVIDENCE_SILENCE || power->is_low_power);
}

void goal_note_broken_pair(struct goal *goal, const struct power *power) {
    goal->silent_ns = later_ns(goal->silent_ns, power->lock_ns);
}

bool goal_may_complete_pair(const struct machine *machine, const struct rules *rules,
                            int64_t now_ns) {
    const struct power *power = &machine->power;
    if (machine->lamp.is_block_new)
        return false;
    /* The first may have struck the lamp, and then the lock-out has begun. */
    int64_t first_ns = power->lag_ns - rules->lag_ns;
    if (power->keys != KEY_ON || now_ns >= first_ns + rules->pair_ns)
        return false;
    /* The first explains no lock-out beyond its own. */
    if (power->lock_ns > first_ns + rules->start_ns)
        return false;
    /* One that has answered from an ordinary standby has heard the first. */
    return power->evidence < EVIDENCE_LATE || power->is_low_power;
}
