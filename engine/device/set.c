/* A write is done when the projector holds the value. An acknowledgement proves only that it heard.
 */
#include "device/internal.h"

/* A write trusts an "on" that is no older than this. */
#define TRUST_NS (5 * SECOND_NS)
#define LOOK_PAUSE_NS (SECOND_NS / 4)
#define FIRST_PAUSE_NS (SECOND_NS / 4)
#define LONGEST_PAUSE_NS SECOND_NS
/* For so long after warm-up or a change of input, the signal may still be locking. */
#define SIGNAL_NS (15 * SECOND_NS)

/* Waiting for the projector to be on */

static void look_whether_on(struct call *call);

static void wait_for_warm_up(struct call *call) {
    int64_t due_ns = earlier_ns(doze_power_due_ns(call), call->setting.deadline_ns);
    doze(call, call->look.began_ns, call_now_ns(call) + LOOK_PAUSE_NS, due_ns, look_whether_on);
}

static void after_look(struct call *call) {
    enum cause cause = call_cause(call);
    if (call_failed(call)) {
        if (device_is_refusal(cause) && cause != CAUSE_LINE_ERROR)
            call_succeed(call);
        else
            call_return(call);
    } else if (call->sight.heading == PHASE_ON) {
        call_succeed(call);
    } else if (call->sight.heading != PHASE_WARMING) {
        call->sight.phase = call->sight.heading;
        call_fail(call, VERDICT_NOT_ON);
    } else if (call_now_ns(call) >= call->setting.deadline_ns) {
        call_fail(call, VERDICT_STILL_WARMING);
    } else {
        call_tell_news(call, wait_for_warm_up);
    }
}

static void look_whether_on(struct call *call) {
    call->setting.look_terms = call_usual_terms(call);
    look_at_power(call, LOOK_PLAIN, &call->setting.look_terms, after_look);
}

static void after_goal(struct call *call) {
    if (call->is_yes)
        call_succeed(call);
    else
        look_whether_on(call);
}

static void doubt_on(struct call *call) {
    int64_t limit_ns = call->device->settings.limits->power_ns;
    call->setting.deadline_ns =
        call_now_ns(call) + (call->timeout_ns > 0 ? call->timeout_ns : limit_ns);
    call_ask(call, QUESTION_GOAL, after_goal);
}

static void require_on(struct call *call) {
    const struct power *power = &call_machine(call)->power;
    bool is_on = power->state == POWER_ON && power->evidence >= EVIDENCE_LATE;
    bool is_recent = call_now_ns(call) < power->told_ns + TRUST_NS;
    if (is_on && is_recent && !call->device->projector->doubts_status)
        call_succeed(call);
    else
        doubt_on(call);
}

void call_require_on(struct call *call, bool doubts) {
    call_begin(call, doubts ? doubt_on : require_on);
}

/* The write */

static void attempt(struct call *call);

static void after_power(struct call *call) {
    if (call_failed(call))
        call_return(call);
    else
        attempt(call);
}

static void after_pause(struct call *call) {
    struct setting *setting = &call->setting;
    call->terms.left_ns -= setting->pause_ns;
    setting->pause_ns = earlier_ns(setting->pause_ns + setting->pause_ns / 4, LONGEST_PAUSE_NS);
    if (!setting->needs_power) {
        attempt(call);
        return;
    }
    call_push(call, after_power);
    require_on(call);
}

/* A try that the deadline cuts short would leave its write unchecked, and pass for silence. */
static void try_again(struct call *call) {
    struct setting *setting = &call->setting;
    int64_t try_ns = setting->left_before_ns - call->terms.left_ns + call->device->habits.gap_ns;
    if (call->terms.left_ns > setting->pause_ns + try_ns)
        call_sleep(call, call_now_ns(call) + setting->pause_ns, after_pause);
    else if (setting->found != VERDICT_DONE)
        call_fail(call, setting->found);
    else
        call_return(call);
}

/* The projector is on, and has said that this is not applicable. */
static void weigh_refusal(struct call *call) {
    struct setting *setting = &call->setting;
    if (call_failed(call)) {
        call_return(call);
        return;
    }
    call->outcome = call->saved;
    bool is_locking = call_now_ns(call) < call->device->projector->signal_ns + SIGNAL_NS;
    if (setting->was_taken && setting->found == VERDICT_DONE)
        setting->found = VERDICT_NOT_READ_BACK;
    if (setting->was_taken || call_cause(call) == CAUSE_LATER || is_locking)
        try_again(call);
    else
        call_return(call);
}

static void weigh_failure(struct call *call) {
    struct setting *setting = &call->setting;
    if (device_is_not_applicable(call->device, call_cause(call))) {
        call->saved = call->outcome;
        call_push(call, weigh_refusal);
        if (setting->needs_power)
            doubt_on(call);
        else
            call_succeed(call);
    } else if (setting->found != VERDICT_DONE && call->terms.left_ns == 0) {
        call_fail(call, setting->found);
    } else {
        call_return(call);
    }
}

static void after_comparison(struct call *call) {
    if (call->is_yes) {
        call_succeed(call);
        return;
    }
    call->setting.found = VERDICT_NOT_HELD;
    try_again(call);
}

static void after_read_back(struct call *call) {
    if (call_failed(call))
        weigh_failure(call);
    else
        call_ask(call, QUESTION_HOLDS, after_comparison);
}

static void after_write(struct call *call) {
    struct setting *setting = &call->setting;
    if (call_failed(call)) {
        weigh_failure(call);
        return;
    }
    if (++setting->position < setting->count) {
        call_request(call, setting->writes[setting->position], &call->terms, after_write);
        return;
    }
    setting->was_taken = true;
    if (setting->item->role == ROLE_INPUT)
        call->device->projector->signal_ns = call_now_ns(call);
    if (setting->verifies)
        read_item(call, setting->item, true, &call->terms, after_read_back);
    else
        call_succeed(call);
}

static void attempt(struct call *call) {
    struct setting *setting = &call->setting;
    setting->left_before_ns = call->terms.left_ns;
    setting->position = 0;
    setting->was_taken = false;
    call_request(call, setting->writes[0], &call->terms, after_write);
}

static void after_first_comparison(struct call *call) {
    if (call->is_yes)
        call_succeed(call);
    else
        attempt(call);
}

static void after_first_read(struct call *call) {
    if (!call_failed(call))
        call_ask(call, QUESTION_HOLDS, after_first_comparison);
    else if (device_is_not_applicable(call->device, call_cause(call)))
        attempt(call);
    else
        call_return(call);
}

static void begin(struct call *call) {
    struct setting *setting = &call->setting;
    setting->look_terms = call_usual_terms(call);
    if (call_failed(call))
        call_return(call);
    else if (setting->is_if_different)
        read_item(call, setting->item, true, &setting->look_terms, after_first_read);
    else
        attempt(call);
}

static void check_power_and_begin(struct call *call) {
    call_push(call, begin);
    require_on(call);
}

void call_set(struct call *call, struct item *item, struct command *const *writes, size_t count,
              unsigned manner) {
    INVARIANT(count > 0 && count <= WRITES_LIMIT);
    bool is_readable = item->read_count > 0;
    call->setting = (struct setting){.item = item,
                                     .count = count,
                                     .needs_power = manner & SET_NEEDS_POWER,
                                     .verifies = is_readable && manner & SET_VERIFIES,
                                     .is_if_different = is_readable && manner & SET_IF_DIFFERENT,
                                     .pause_ns = FIRST_PAUSE_NS};
    for (size_t i = 0; i < count; i++)
        call->setting.writes[i] = writes[i];
    call_begin(call, manner & SET_CHECKS_POWER ? check_power_and_begin : begin);
}
