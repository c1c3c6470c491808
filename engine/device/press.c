/* What is sent exactly once, because twice would do something else: keys, actions, raw requests. */
#include <errno.h>

#include "device/internal.h"

/* Ordinary commands */

static void send_next(struct call *call);

static void after_send(struct call *call) {
    if (call_failed(call)) {
        call_return(call);
    } else if (--call->pressing.times > 0) {
        send_next(call);
    } else if (call->data && !answer_keep(&call->answer, *call->data)) {
        failure_set_errno(&call->outcome.failure, CAUSE_SYSTEM, ENOMEM);
        call->outcome.verdict = VERDICT_FAILED;
        call_return(call);
    } else {
        call_succeed(call);
    }
}

/* Each press has the whole of the call's time. */
static void request_anew(struct call *call, struct command *command, call_step *then) {
    call->pressing.terms = call->terms;
    call_request(call, command, &call->pressing.terms, then);
}

static void send_next(struct call *call) {
    struct command *command = call->pressing.key.fenced;
    call->device->projector->doubts_status |= command->operation == OPERATION_RAW;
    request_anew(call, command, after_send);
}

void call_send(struct call *call, struct command *command, unsigned times) {
    INVARIANT(times > 0);
    call->pressing = (struct pressing){.key.fenced = command, .times = times};
    call_begin(call, send_next);
}

/* Turns on a circuit */

void call_note_strike(struct call *call, int64_t time_ns) {
    if (call->turn.has_begun)
        circuit_note_strike(&call->turn.turns->circuit, time_ns);
}

static void await_others_strike(struct call *call) {
    const struct turn *turn = &call->turn;
    int64_t free_ns = turn->turns->circuit.struck_ns + turn->gap_ns;
    if (call_now_ns(call) < free_ns)
        call_sleep(call, free_ns, call_return);
    else
        call_return(call);
}

static void on_turn(struct turn *turn) {
    call_ask(CONTAINER_OF(turn, struct call, turn), QUESTION_CIRCUIT, await_others_strike);
}

static void queue_up(struct call *call) {
    turn_ask(&call->turn, call->profile.circuit, call->profile.circuit_gap_ns, on_turn);
}

void press_take_turn(struct call *call, call_step *then) {
    call_push(call, then);
    if (call->profile.circuit)
        call_ask(call, QUESTION_QUEUED, queue_up);
    else
        call_return(call);
}

void press_leave_turn(struct call *call, call_step *then) {
    press_disarm(call);
    if (!call->turn.has_begun) {
        then(call);
        return;
    }
    turn_leave(&call->turn);
    call_ask(call, QUESTION_STRUCK, then);
}

/* Power keys */

static struct event key_event(const struct call *call, int kind) {
    const struct pressing *pressing = &call->pressing;
    return (struct event){.kind = kind,
                          .key = pressing->key.key,
                          .is_goals = pressing->is_goals,
                          .answer_ns = pressing->key.fenced->timeout_ns};
}

void press_arm(struct call *call, call_step *then) {
    struct projector *projector = call->device->projector;
    struct event event = key_event(call, EVENT_KEY_LEFT);
    INVARIANT(!call->is_armed);
    call->is_armed = true;
    projector->strikes_due++;
    projector->stored = projector->machine;
    machine_feed(&projector->stored, &call->profile.rules, &event, call_now_ns(call));
    call_ask(call, QUESTION_STORE, then);
}

void press_disarm(struct call *call) {
    if (!call->is_armed)
        return;
    call->is_armed = false;
    call->device->projector->strikes_due--;
    projector_review_record(call->device);
}

static bool may_leave(struct request *request) {
    struct call *call = CONTAINER_OF(request, struct call, request);
    const struct device *device = call->device;
    if (call_machine(call)->power.silences > 0 &&
        device_count_answers(device) != device->answers_counted)
        projector_feed(call, &(struct event){.kind = EVENT_ANSWER});
    return call->pressing.may_leave(call);
}

static enum phase phase_behind(const struct call *call, const struct command *command) {
    const struct power *power = &call_machine(call)->power;
    if (command->timeout_ns <= call->device->habits.reply_ns || power->keys == KEY_TOGGLE)
        return PHASE_NONE;
    if (power->state == POWER_STARTING)
        return power->told == PHASE_ON ? PHASE_NONE : PHASE_WARMING;
    return power->told == PHASE_OFF ? PHASE_NONE : PHASE_COOLING;
}

static void on_left(struct request *request) {
    struct call *call = CONTAINER_OF(request, struct call, request);
    struct device *device = call->device;
    struct event event = key_event(call, EVENT_KEY_LEFT);
    call->pressing.before = *call_machine(call);
    device->projector->keys_sent++;
    device->misses_counted = queue_misses(device->queue);
    projector_feed(call, &event);
    device->slow_key.sent = queue_count(device->queue, QUEUE_SENT);
    device->slow_key.phase = phase_behind(call, request->command);
    call_note_strike(call, call_now_ns(call));
}

static void after_key(struct call *call) {
    struct device *device = call->device;
    enum cause cause = call_cause(call);
    if (!call->request.was_sent) {
        call_return(call);
        return;
    }
    call_note_strike(call, call_now_ns(call));
    device->answers_counted = device_count_answers(device);
    /* A projector that answers when its lamp has lit says nothing if it does not. */
    bool needs_no_answer = cause == CAUSE_SILENCE && device->slow_key.phase != PHASE_NONE;
    bool is_refused =
        (device_is_refusal(cause) && cause != CAUSE_LINE_ERROR) || cause == CAUSE_DENIED;
    if (call_failed(call) || !call->data)
        device->slow_key.phase = PHASE_NONE;
    if (is_refused) {
        machine_take_back(call_machine(call), &call->profile.rules, &call->pressing.before,
                          call_now_ns(call));
        projector_review_record(device);
    } else {
        struct event event = key_event(call, EVENT_KEY_ACCEPTED);
        if (call_failed(call) || !call->data)
            event.kind =
                call_failed(call) && !needs_no_answer ? EVENT_KEY_LOST : EVENT_KEY_UNCONFIRMED;
        device->has_seen_cooling |= event.kind == EVENT_KEY_ACCEPTED && event.key == KEY_OFF;
        projector_feed(call, &event);
    }
    call_return(call);
}

/* No fence gets an answer from a projector that is asleep, or has only just been woken. */
void press_key(struct call *call, call_step *then) {
    struct pressing *pressing = &call->pressing;
    const struct power *power = &call_machine(call)->power;
    bool is_silent = power->silences > 0 || call->device->failed_looks > 0;
    pressing->is_blind |= is_silent || call->profile.rules.has_low_power;
    call_push(call, then);
    request_anew(call, pressing->is_blind ? pressing->key.blind : pressing->key.fenced, after_key);
    call->request.may_leave = may_leave;
    call->request.left = on_left;
}

/* A power key that a script presses itself */

static bool may_strike(const struct call *call) {
    unsigned key = call->pressing.key.key;
    return key == KEY_ON || (key == KEY_TOGGLE && call_machine(call)->power.state != POWER_ON);
}

static bool is_permitted(struct call *call) {
    const struct lamp *lamp = &call_machine(call)->lamp;
    if (!may_strike(call) || lamp_permits(lamp, call->pressing.asked_ns))
        return true;
    /* A further press of the same call belongs to the strike that the first was allowed. */
    return call->is_under_way && lamp->stage != LAMP_DARK;
}

static void after_press(struct call *call) {
    call->is_under_way = true;
    if (call_cause(call) == CAUSE_WITHDRAWN)
        call->outcome.verdict = VERDICT_BLOCKED;
    if (!call_failed(call) && --call->pressing.times > 0)
        press_key(call, after_press);
    else
        press_leave_turn(call, call_return);
}

static void press_first(struct call *call) {
    press_key(call, after_press);
}

static void arm(struct call *call) {
    if (may_strike(call) && is_permitted(call))
        press_arm(call, press_first);
    else
        press_first(call);
}

static void press(struct call *call) {
    if (!is_permitted(call))
        call_fail(call, VERDICT_BLOCKED);
    else if (call->pressing.key.key == KEY_OFF)
        press_first(call);
    else
        press_take_turn(call, arm);
}

void call_press(struct call *call, const struct power_key *key, unsigned times, int64_t asked_ns) {
    INVARIANT(times > 0);
    call->pressing = (struct pressing){
        .key = *key, .times = times, .may_leave = is_permitted, .asked_ns = asked_ns};
    call_begin(call, press);
}
