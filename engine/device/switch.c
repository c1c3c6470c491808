/* Brings a projector to the power that is wanted. goal.c decides each step, and this takes it. */
#include "device/internal.h"

#define LOOK_PAUSE_NS (SECOND_NS / 4)
#define PAIR_PAUSE_NS (SECOND_NS / 4)
#define AFTER_REFUSAL_NS (2 * SECOND_NS)
#define WAKE_EVERY_NS (10 * SECOND_NS)
/* After a longer wait for its turn, a key needs a new look. */
#define STALE_NS SECOND_NS
/* A last look must be given this and its gaps, which would else pass for silence. */
#define LEAST_LOOK_NS (SECOND_NS / 4)

enum {
    LOOK_EXCHANGES_LIMIT = 3,
    /* For those who join during the last look. A stream of them cannot put the end off. */
    EXTRA_LOOKS_LIMIT = 2,
};

static void look(struct call *call);
static void decide(struct call *call);

static int64_t deadline_ns(const struct call *call) {
    return goal_deadline_ns(&call->switching.goal, &call->profile.rules);
}

/* Waiting mends none of these. */
static bool is_final(const struct call *call) {
    enum cause cause = call_cause(call);
    return cause == CAUSE_DENIED || cause == CAUSE_PROTOCOL || cause == CAUSE_NOT_SERIAL ||
           cause == CAUSE_PERMISSION || queue_is_hopeless(call->device->queue, cause);
}

static void end(struct call *call) {
    call->device->goal = NULL;
    press_leave_turn(call, call_return);
}

static void end_as(struct call *call, enum verdict verdict) {
    call->outcome.verdict = verdict;
    end(call);
}

/* Between two looks */

static void doze_until_news(struct call *call) {
    int64_t due_ns = earlier_ns(doze_power_due_ns(call), deadline_ns(call));
    if (call->profile.can_wake && call->sight.is_inferred)
        due_ns = earlier_ns(due_ns, call->switching.wake_ns);
    doze(call, call->look.began_ns, call_now_ns(call) + LOOK_PAUSE_NS, due_ns, look);
}

static void after_wake(struct call *call) {
    projector_feed(call, &(struct event){.kind = EVENT_ROUSED});
    doze_until_news(call);
}

/* Some projectors light their lamp at the packet, so it obeys what a key does, but for the circuit.
 */
static bool must_wake(const struct call *call) {
    const struct switching *switching = &call->switching;
    const struct machine *machine = call_machine(call);
    int64_t now_ns = call_now_ns(call);
    if (!call->profile.can_wake || switching->goal.wanted != PHASE_ON ||
        now_ns < switching->wake_ns)
        return false;
    bool is_away =
        call_failed(call) ? !device_is_refusal(call_cause(call)) : call->sight.is_inferred;
    bool is_cooling = machine->power.state == POWER_COOLING && now_ns < machine->power.lock_ns;
    return switching->is_fresh && is_away && !is_cooling &&
           lamp_permits(&machine->lamp, switching->goal.asked_ns);
}

static void wake_if_away(struct call *call) {
    if (!must_wake(call)) {
        doze_until_news(call);
        return;
    }
    call->switching.wake_ns = call_now_ns(call) + WAKE_EVERY_NS;
    call_ask(call, QUESTION_WAKE, after_wake);
}

static void tell_and_wait(struct call *call) {
    call_tell_news(call, wake_if_away);
}

/* The key */

static bool may_press(struct call *call) {
    look_feed_overheard(call);
    return goal_may_press(&call->switching.goal, call_machine(call), &call->profile.rules,
                          call_now_ns(call));
}

static bool may_complete_pair(struct call *call) {
    const struct device *device = call->device;
    /* One that was silent and has begun to answer is awake, and a look will tell the rest. */
    bool has_woken =
        !call->switching.is_answered && device_count_answers(device) != device->answers_counted;
    if (has_woken && call_machine(call)->power.evidence < EVIDENCE_LATE)
        return false;
    look_feed_overheard(call);
    return goal_may_complete_pair(call_machine(call), &call->profile.rules, call_now_ns(call));
}

static void tell_and_look(struct call *call) {
    call_tell_news(call, look);
}

static void look_after_refusal(struct call *call) {
    call_sleep(call, call_now_ns(call) + AFTER_REFUSAL_NS, look);
}

static void look_after_pause(struct call *call) {
    call_sleep(call, call_now_ns(call) + LOOK_PAUSE_NS, look);
}

static void after_keys(struct call *call) {
    enum cause cause = call_cause(call);
    if (is_final(call) || cause == CAUSE_REJECTED) {
        end(call);
    } else if (device_is_not_applicable(call->device, cause)) {
        press_leave_turn(call, look_after_refusal);
    } else if (call_failed(call)) {
        press_leave_turn(call, look_after_pause);
    } else {
        call->is_under_way = true;
        press_leave_turn(call, tell_and_look);
    }
}

static void after_second_key(struct call *call) {
    if (!call->outcome.was_sent)
        goal_note_broken_pair(&call->switching.goal, &call_machine(call)->power);
    if (call_cause(call) == CAUSE_WITHDRAWN)
        call->outcome.verdict = VERDICT_DONE;
    after_keys(call);
}

static void press_second(struct call *call) {
    call->pressing.may_leave = may_complete_pair;
    press_key(call, after_second_key);
}

static void after_first_key(struct call *call) {
    /* One that may have been obeyed counts, so that lost answers cannot make the keys endless. */
    bool is_refused = device_is_not_applicable(call->device, call_cause(call));
    if (call->outcome.was_sent && !is_refused)
        goal_note_press(&call->switching.goal);
    if (!call_failed(call) && call->switching.has_pair)
        call_sleep(call, call_now_ns(call) + PAIR_PAUSE_NS, press_second);
    else
        after_keys(call);
}

static void press_first(struct call *call) {
    struct switching *switching = &call->switching;
    switching->has_pair =
        goal_needs_pair(&switching->goal, &call_machine(call)->power, &call->profile.rules);
    call->pressing.is_blind = false;
    call->pressing.may_leave = may_press;
    call->terms.left_ns = call->device->settings.limits->request_ns + switching->slow_ns;
    press_key(call, after_first_key);
}

/* The wait does not count against the goal. */
static void after_wait(struct call *call) {
    struct switching *switching = &call->switching;
    int64_t waited_ns = call_now_ns(call) - switching->waits_since_ns;
    switching->began_ns += waited_ns;
    switching->goal.deadline_ns += waited_ns;
    switching->goal.silent_ns += waited_ns;
    /* To hear silence again would hold the circuit for a time-out, and show nothing. */
    if (waited_ns > STALE_NS && switching->is_answered)
        look(call);
    else
        decide(call);
}

static void press(struct call *call) {
    struct switching *switching = &call->switching;
    switching->waits_since_ns = call_now_ns(call);
    if (switching->goal.wanted == PHASE_ON) {
        if (call->profile.circuit && !call->turn.has_begun)
            press_take_turn(call, after_wait);
        else
            press_arm(call, press_first);
    } else if (!switching->has_yielded) {
        switching->has_yielded = true;
        call_ask(call, QUESTION_WRITES, after_wait);
    } else {
        press_first(call);
    }
}

/* The steps */

static void after_errors(struct call *call) {
    call->switching.goal.has_read_errors = true;
    if (is_final(call)) {
        end(call);
    } else if (call_failed(call) && !device_is_refusal(call_cause(call))) {
        look(call);
    } else {
        call->outcome.verdict = VERDICT_DONE;
        decide(call);
    }
}

/* A projector that has been heard is overdue. Of one that has not, the last failure says more. */
static void give_up(struct call *call) {
    if (call->switching.goal.was_heard)
        call->outcome.verdict = VERDICT_OVERDUE;
    else if (!call_failed(call))
        call->outcome.verdict = call->sight.is_inferred ? VERDICT_FAILED : VERDICT_OVERDUE;
    end(call);
}

static enum goal_step next_step(const struct call *call) {
    const struct switching *switching = &call->switching;
    int64_t now_ns = call_now_ns(call);
    if (!switching->is_fresh)
        return now_ns < deadline_ns(call) ? GOAL_LOOK : GOAL_OVERDUE;
    return goal_next(&switching->goal, call_machine(call), &call->profile.rules, now_ns);
}

static void decide(struct call *call) {
    struct switching *switching = &call->switching;
    bool is_older_than_asker = call->look.began_ns < switching->joined_ns;
    switch (next_step(call)) {
    case GOAL_LOOK:
        press_leave_turn(call, tell_and_wait);
        break;
    case GOAL_READ_ERRORS:
        call->terms.left_ns = call->device->settings.limits->request_ns;
        read_errors(call, &call->terms, after_errors);
        break;
    case GOAL_PRESS:
        press(call);
        break;
    case GOAL_DONE:
        if (is_older_than_asker && switching->extra_looks++ < EXTRA_LOOKS_LIMIT)
            look(call);
        else
            end_as(call, VERDICT_DONE);
        break;
    case GOAL_BLOCKED:
        end_as(call, VERDICT_BLOCKED);
        break;
    case GOAL_IGNORED:
        end_as(call, VERDICT_KEYS_IGNORED);
        break;
    case GOAL_REFUSED:
        end_as(call, VERDICT_UNPROVEN);
        break;
    case GOAL_OVERDUE:
        call_tell_news(call, give_up);
        break;
    }
}

static void after_look(struct call *call) {
    struct switching *switching = &call->switching;
    const struct power *power = &call_machine(call)->power;
    bool is_on_wanted = switching->goal.wanted == PHASE_ON;
    bool is_nonsense = call->outcome.verdict == VERDICT_NONSENSE || !call->outcome.was_sent;
    bool is_refused = power_is_refused(power, &call->profile.rules, call_now_ns(call));
    bool is_broken =
        call_cause(call) == CAUSE_REJECTED && (is_nonsense || (is_refused && is_on_wanted));
    if (is_final(call) || is_broken) {
        end(call);
        return;
    }
    switching->is_fresh = look_is_fresh(call);
    switching->is_answered = !call_failed(call) && !call->sight.is_inferred;
    call->is_under_way |= call->sight.phase == (is_on_wanted ? PHASE_WARMING : PHASE_COOLING) &&
                          !call->sight.is_inferred;
    if (switching->is_fresh)
        goal_note_look(&switching->goal, power, &call->profile.rules, call_now_ns(call));
    else if (call->sight.is_inferred) /* It is at work on an earlier key. */
        switching->goal.was_heard = true;
    decide(call);
}

static void look(struct call *call) {
    const struct device *device = call->device;
    int64_t least_ns = LEAST_LOOK_NS + LOOK_EXCHANGES_LIMIT * device->habits.gap_ns;
    int64_t left_ns = deadline_ns(call) - call_now_ns(call) + LEAST_LOOK_NS;
    /* A projector that may be asleep is owed its key, and that takes two whole silences. */
    if (!call->switching.goal.was_heard && call->switching.goal.presses == 0 &&
        call->switching.goal.wanted == PHASE_ON && call->profile.rules.has_low_power)
        least_ns += device->habits.reply_ns;
    call->terms.left_ns =
        later_ns(least_ns, earlier_ns(device->settings.limits->request_ns, left_ns));
    look_at_power(call, LOOK_EXACT, &call->terms, after_look);
}

static void begin(struct call *call) {
    call->device->goal = call;
    call->device->is_sight_told = false; /* Whoever wants this must hear where it starts from. */
    look(call);
}

void call_join(struct call *call, int64_t allowed_ns, int64_t asked_ns) {
    struct switching *switching = &call->switching;
    switching->goal.deadline_ns =
        later_ns(switching->goal.deadline_ns, switching->began_ns + allowed_ns);
    switching->goal.asked_ns = later_ns(switching->goal.asked_ns, asked_ns);
    switching->joined_ns = call_now_ns(call);
}

void call_switch(struct call *call, const struct power_key *key, int64_t slow_ns,
                 int64_t allowed_ns, int64_t asked_ns) {
    int64_t now_ns = call_now_ns(call);
    INVARIANT(key->key == KEY_ON || key->key == KEY_OFF);
    call->terms.once = true;
    call->pressing = (struct pressing){.key = *key, .is_goals = true};
    call->switching =
        (struct switching){.goal = {.wanted = key->key == KEY_ON ? PHASE_ON : PHASE_OFF,
                                    .asked_ns = asked_ns,
                                    .deadline_ns = now_ns + allowed_ns,
                                    .silent_ns = now_ns},
                           .began_ns = now_ns,
                           .joined_ns = now_ns,
                           .wake_ns = now_ns,
                           .slow_ns = slow_ns};
    call_begin(call, begin);
}

bool switch_is_waking(const struct device *device) {
    const struct call *call = device->goal;
    return call && call->switching.goal.wanted == PHASE_ON && !call->switching.is_answered &&
           call->profile.rules.has_low_power;
}
