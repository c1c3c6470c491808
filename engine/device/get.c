/* Reads an item for a user, and tells a projector that is off from one that refuses or is away. */
#include "device/internal.h"

#define LATER_PAUSE_NS (SECOND_NS / 2)

/* How often a read is repeated that a projector which is on puts off. */
enum { LATER_TRIES_LIMIT = 8 };

static void fetch(struct call *call, struct terms *terms, call_step *then) {
    if (call->getting.item)
        read_item(call, call->getting.item, true, terms, then);
    else
        read_errors(call, terms, then);
}

static void fetch_plainly(struct call *call) {
    fetch(call, &call->terms, call_return);
}

void call_fetch(struct call *call, struct item *item) {
    call->getting.item = item;
    call_begin(call, fetch_plainly);
}

static bool is_told_in_standby(const struct call *call) {
    return !call->getting.item || call->getting.item->is_told_in_standby;
}

static void try_later(struct call *call);

static void after_pause(struct call *call) {
    call->terms.left_ns -= LATER_PAUSE_NS;
    fetch(call, &call->terms, try_later);
}

static void try_later(struct call *call) {
    bool has_time = call->terms.left_ns > 2 * LATER_PAUSE_NS;
    if (call_cause(call) == CAUSE_LATER && has_time && call->getting.tries++ < LATER_TRIES_LIMIT)
        call_sleep(call, call_now_ns(call) + LATER_PAUSE_NS, after_pause);
    else
        call_return(call);
}

static void after_look(struct call *call) {
    enum cause cause = call->saved.failure.cause;
    bool is_not_applicable = device_is_not_applicable(call->device, cause);
    if (call_failed(call) && !is_not_applicable) {
        /* One that refuses to tell its power may still tell this. */
        if (device_is_refusal(call_cause(call)))
            fetch_plainly(call);
        else
            call_return(call);
        return;
    }
    bool is_dark = !call_failed(call) && call->sight.phase != PHASE_ON;
    if (is_dark && (call->sight.is_inferred || !is_told_in_standby(call) || is_not_applicable)) {
        call_fail(call, VERDICT_NOT_ON);
    } else if (is_not_applicable || cause == CAUSE_REJECTED) {
        call->outcome = call->saved;
        try_later(call);
    } else {
        fetch_plainly(call);
    }
}

static void after_first_try(struct call *call) {
    enum cause cause = call_cause(call);
    bool may_be_dark = call->getting.is_careful || device_is_not_applicable(call->device, cause);
    if (!call_failed(call) || !may_be_dark || cause == CAUSE_DENIED || cause == CAUSE_PROTOCOL) {
        call_return(call);
        return;
    }
    if (call->getting.is_careful && look_expects_silence(call))
        look_deduct_trial(call, &call->terms, call->getting.began_ns);
    if (call->terms.left_ns == 0) {
        call_return(call);
        return;
    }
    call->saved = call->outcome;
    look_at_power(call, LOOK_PLAIN, &call->terms, after_look);
}

/* Where silence can be a refusal or a standby, one try is made, and then the power is asked for. */
static void get(struct call *call) {
    struct getting *getting = &call->getting;
    bool may_refuse = call->device->habits.refuses_silently && !is_told_in_standby(call);
    getting->is_careful = may_refuse || look_expects_silence(call);
    getting->tries = 0;
    getting->began_ns = call_now_ns(call);
    getting->trial = call->terms;
    getting->trial.once = true;
    fetch(call, getting->is_careful ? &getting->trial : &call->terms, after_first_try);
}

void call_get(struct call *call, struct item *item) {
    call->getting.item = item;
    call_begin(call, get);
}
