/* Finds out whether a projector is off, warming, on or cooling, and tells the power machine. */
#include "device/internal.h"

/* A lock-out lasts longer than this, so a status that has not changed since then has none. */
#define SETTLED_NS (10 * SECOND_NS)
/* And none lasts longer than this. */
#define LONGEST_LOCK_OUT_NS (120 * SECOND_NS)
#define CLOSED_PORT_NS (15 * SECOND_NS)
#define AFTER_REFUSAL_NS (SECOND_NS / 2)

enum {
    /* Where silence means something, it gets so many tries, of so many time-outs each. */
    QUIET_TRIES = 2,
    QUIET_TRY_TIMEOUTS = 3,
    RESTARTS_LIMIT = 3,
};

static void ask(struct call *call);
static void start_over(struct call *call);

/* What a slow power key, which holds the queue until the projector has obeyed it, says of the
 * power. */
static enum phase phase_behind_key(const struct call *call) {
    const struct device *device = call->device;
    bool is_last = device->slow_key.sent == queue_count(device->queue, QUEUE_SENT);
    return is_last && queue_is_held(device->queue) ? device->slow_key.phase : PHASE_NONE;
}

static bool expects_silence(const struct call *call) {
    return power_expects_silence(&call_machine(call)->power, &call->profile.rules,
                                 call_now_ns(call));
}

bool look_expects_silence(const struct call *call) {
    return phase_behind_key(call) != PHASE_NONE || expects_silence(call);
}

bool look_is_fresh(const struct call *call) {
    return call->look.looks_fed != call->device->projector->looks_fed;
}

static void feed(struct call *call, const struct event *event) {
    call->device->projector->looks_fed++;
    projector_feed(call, event);
}

static void see(struct call *call, struct sight sight) {
    call->sight = sight;
    call->device->failed_looks = 0;
    device_note_sight(call->device, sight);
    call_succeed(call);
}

/* Returns false if the machine has no phase to show. */
static bool see_machine(struct call *call) {
    const struct power *power = &call_machine(call)->power;
    struct sight sight = {power_phase(power), power_phase(power),
                          power->evidence == EVIDENCE_SILENCE};
    if (sight.phase == PHASE_NONE)
        return false;
    if (power->state == POWER_STARTING || power->state == POWER_STOPPING)
        sight.heading = power->state == POWER_STARTING ? PHASE_WARMING : PHASE_COOLING;
    see(call, sight);
    return true;
}

static void give_up(struct call *call) {
    struct device *device = call->device;
    enum cause cause = call_cause(call);
    bool is_answer = device_is_refusal(cause) || cause == CAUSE_OVERFLOW;
    call->sight = (struct sight){0};
    device->failed_looks += device->failed_looks < 2;
    if (!is_answer && (!call->look.terms->once || device->failed_looks > 1))
        device_note_absence(device, &call->outcome);
    call_return(call);
}

/* A standby may close its port. But so does another controller that holds the only connection, so
 * this counts only if we have seen the projector cool, and it has lasted. */
static bool has_closed_its_port(const struct call *call) {
    const struct device *device = call->device;
    const struct power *power = &call_machine(call)->power;
    bool may_be_in_standby = power->has_cooled || power->state == POWER_STOPPING;
    return may_be_in_standby && device->has_seen_cooling &&
           call_now_ns(call) >= device->told_ns + CLOSED_PORT_NS;
}

static bool is_silence(const struct call *call, enum cause cause) {
    if (cause == CAUSE_SILENCE || !call->device->is_session)
        return cause == CAUSE_SILENCE;
    bool is_turned_away = cause == CAUSE_CONNECTION_REFUSED || cause == CAUSE_HUNG_UP;
    return cause == CAUSE_NO_ROUTE || (is_turned_away && has_closed_its_port(call));
}

static enum phase phase_in(unsigned meaning) {
    return (enum phase)(meaning & ~(unsigned)MEANS_LOW_POWER);
}

void look_overhear(void *listener, struct bytes data) {
    struct device *device = listener;
    const struct item *item = device->roles[ROLE_STATUS];
    bool is_known = item && item->is_decoded && answer_equals(&item->answers[0], data);
    enum phase phase =
        phase_in(is_known ? item->meaning
                          : device->settings.events->status_in(device->settings.owner, data));
    if (phase == PHASE_NONE)
        return;
    device->overheard.phase = phase;
    device->overheard.heard_ns = loop_now_ns(device->loop);
}

void look_feed_overheard(struct call *call) {
    struct device *device = call->device;
    /* Where only further questions would tell of a lock-out, there may be one. */
    bool may_be_locked = device->roles[ROLE_READY] || call->profile.rules.warm_up_ns > 0;
    struct event event = {.kind = EVENT_OVERHEARD,
                          .status = {.phase = device->overheard.phase, .is_locked = may_be_locked},
                          .heard_ns = device->overheard.heard_ns};
    device->overheard.phase = PHASE_NONE;
    if (event.status.phase != PHASE_NONE)
        projector_feed(call, &event);
}

/* Each time-out counts once, however many looks have waited through it. */
static void feed_silences(struct call *call) {
    struct device *device = call->device;
    uint64_t misses = queue_misses(device->queue), most = call->look.asking->once ? 1 : QUIET_TRIES;
    uint64_t counted =
        device->misses_counted > call->look.misses ? device->misses_counted : call->look.misses;
    /* Where the site has said that silence is off, so is one that a short timeout has cut off. */
    bool is_cut_off = call->profile.rules.is_standby_silent && call->timeout_ns > 0 &&
                      call->look.asking->left_ns == 0 && call->look.kind != LOOK_EXACT;
    counted = is_cut_off ? misses - 1 : counted;
    device->misses_counted = misses;
    device->answers_counted = device_count_answers(device);
    look_feed_overheard(call);
    for (uint64_t i = 0; i < misses - counted && i < most; i++)
        feed(call, &(struct event){.kind = EVENT_SILENCE});
}

void look_deduct_trial(const struct call *call, struct terms *terms, int64_t began_ns) {
    bool is_timed = call->timeout_ns > 0 && call->device->goal != call;
    if (is_timed && !call->profile.rules.is_standby_silent)
        terms->left_ns = later_ns(0, terms->left_ns - (call_now_ns(call) - began_ns));
}

static void after_pause(struct call *call) {
    call->look.terms->left_ns -= AFTER_REFUSAL_NS;
    start_over(call);
}

static void hear_refusal(struct call *call) {
    struct look *look = &call->look;
    feed(call, &(struct event){.kind = EVENT_REFUSAL});
    if (power_is_refused(&call_machine(call)->power, &call->profile.rules, call_now_ns(call))) {
        device_note_refusal(call->device, &call->outcome);
    } else if (look->kind == LOOK_PATIENT && look->terms->left_ns > 2 * AFTER_REFUSAL_NS) {
        call_sleep(call, call_now_ns(call) + AFTER_REFUSAL_NS, after_pause);
        return;
    }
    give_up(call);
}

static void hear_failure(struct call *call) {
    struct look *look = &call->look;
    enum cause cause = call_cause(call);
    bool is_trial = look->asking != look->terms, is_silent = is_silence(call, cause);
    bool is_unclear = call->outcome.verdict == VERDICT_NONSENSE || cause == CAUSE_LINE_ERROR;
    if (device_is_refusal(cause) && call->outcome.was_sent && !is_unclear) {
        hear_refusal(call);
        return;
    }
    /* The silence of a standby is an answer. */
    if (cause != CAUSE_OVERFLOW && !(is_silent && call->device->sight.is_inferred))
        call->device->is_unbroken = false;
    if (is_silent)
        feed_silences(call);
    else if (cause != CAUSE_OVERFLOW)
        feed(call, &(struct event){.kind = EVENT_NO_LINK});
    bool is_guess = call_machine(call)->power.evidence == EVIDENCE_SILENCE;
    if (is_silent && is_guess && look_is_fresh(call) && see_machine(call))
        return;
    if (is_trial)
        look_deduct_trial(call, look->terms, look->trial_began_ns);
    /* Silence gets its tries. After those, or any other failure, it is asked in the usual way. */
    look->tries = is_silent ? look->tries + 1 : QUIET_TRIES;
    bool has_try = look->tries < QUIET_TRIES || (!look->terms->once && cause != CAUSE_DENIED);
    if (is_trial && has_try && look->terms->left_ns > 0)
        ask(call);
    else
        give_up(call);
}

/* A look takes several exchanges. A status from before a key, or before another look's, is void. */
static void conclude(struct call *call) {
    struct projector *projector = call->device->projector;
    struct look *look = &call->look;
    bool is_crossed = look->keys_sent != projector->keys_sent;
    if (!is_crossed && look->status_number > projector->last_status_fed) {
        projector->last_status_fed = look->status_number;
        projector->doubts_status = false;
        call->device->told_ns = call_now_ns(call);
        call->device->overheard.phase = PHASE_NONE;
        if (look->status.phase != PHASE_OFF)
            call->device->has_seen_cooling = look->status.phase == PHASE_COOLING;
        feed(call, &(struct event){.kind = EVENT_STATUS, .status = look->status});
    }
    if (!is_crossed && see_machine(call))
        return;
    if (++look->restarts <= RESTARTS_LIMIT) {
        start_over(call);
        return;
    }
    call->sight = (struct sight){look->status.phase, look->status.phase, false};
    call_succeed(call);
}

static void after_input(struct call *call) {
    call->look.status.has_no_picture = call_failed(call);
    conclude(call);
}

/* Some models say on from the first moment. If somebody else has started such a one, only this
 * shows whether it has warmed up: until then it does not tell its input. */
static bool must_ask_for_input(const struct call *call) {
    const struct device *device = call->device;
    const struct power *power = &call_machine(call)->power;
    const struct status *status = &call->look.status;
    if (status->phase != PHASE_ON || call->profile.rules.warm_up_ns == 0)
        return false;
    if (!device->roles[ROLE_INPUT] || (device->roles[ROLE_READY] && !status->is_locked))
        return false;
    if (status->asked_ns < power->warm_ns - call->profile.rules.warm_up_ns + LONGEST_LOCK_OUT_NS)
        return false;
    return power->told != PHASE_ON || status->asked_ns >= power->told_ns + SETTLED_NS;
}

static void ask_for_input(struct call *call) {
    struct look *look = &call->look;
    if (!must_ask_for_input(call)) {
        conclude(call);
        return;
    }
    look->trial = *look->asking;
    look->trial.once = true;
    read_item(call, call->device->roles[ROLE_INPUT], false, &look->trial, after_input);
}

static void after_ready(struct call *call) {
    if (call_failed(call)) {
        hear_failure(call);
        return;
    }
    call->look.status.is_locked = call->reading.item->meaning == 0;
    call->look.status.is_late |= call->request.may_be_late;
    ask_for_input(call);
}

static bool must_ask_for_lock_out(const struct call *call) {
    const struct power *power = &call_machine(call)->power;
    const struct status *status = &call->look.status;
    if (!call->device->roles[ROLE_READY])
        return false;
    bool is_same = power->evidence == EVIDENCE_STATUS && power->told == status->phase;
    bool is_settled =
        is_same && !power->is_locked && status->asked_ns < power->told_ns + SETTLED_NS;
    return call->look.kind == LOOK_EXACT || !is_settled;
}

static void after_status(struct call *call) {
    struct projector *projector = call->device->projector;
    struct look *look = &call->look;
    if (call_failed(call)) {
        hear_failure(call);
        return;
    }
    unsigned meaning = call->reading.item->meaning;
    look->status = (struct status){.phase = phase_in(meaning),
                                   .is_low_power = meaning & MEANS_LOW_POWER,
                                   .is_late = call->request.may_be_late,
                                   .asked_ns = call->request.asked_ns};
    look->keys_sent = projector->keys_sent;
    look->status_number = ++projector->statuses_heard;
    look->misses = queue_misses(call->device->queue);
    if (must_ask_for_lock_out(call))
        read_item(call, call->device->roles[ROLE_READY], false, look->asking, after_ready);
    else
        ask_for_input(call);
}

static void after_name(struct call *call) {
    struct device *device = call->device;
    enum cause cause = call_cause(call);
    bool has_none = cause == CAUSE_REJECTED || cause == CAUSE_IGNORED;
    if (!call_failed(call) || has_none)
        device->wants_name = false;
    if (has_none) {
        device->roles[ROLE_NAME]->is_decoded = false;
        device->settings.events->nameless(device->settings.owner);
    }
    /* "Not now" leaves the question open. */
    if (has_none || device_is_not_applicable(device, cause))
        call->outcome.verdict = VERDICT_DONE;
    call_return(call);
}

static void ask_for_name(struct call *call, struct terms *terms, call_step *then) {
    call_push(call, then);
    if (call->device->wants_name)
        read_item(call, call->device->roles[ROLE_NAME], false, terms, after_name);
    else
        call_succeed(call);
}

/* A projector that does not tell its name would not tell its power either. */
static void ask_for_status(struct call *call) {
    if (call_failed(call))
        hear_failure(call);
    else
        read_item(call, call->device->roles[ROLE_STATUS], false, call->look.asking, after_status);
}

static void ask(struct call *call) {
    struct device *device = call->device;
    struct look *look = &call->look;
    enum phase phase = phase_behind_key(call);
    if (phase != PHASE_NONE) {
        call->outcome.failure = (struct failure){.cause = CAUSE_SILENCE};
        see(call, (struct sight){phase, phase, true});
        return;
    }
    look->asking = look->terms;
    if (look->tries < QUIET_TRIES && expects_silence(call)) {
        look->asking = &look->trial;
        look->trial_began_ns = call_now_ns(call);
        look->trial = *look->terms;
        look->trial.once = true;
        look->trial.left_ns =
            earlier_ns(look->trial.left_ns, QUIET_TRY_TIMEOUTS * device->habits.reply_ns);
    }
    look->misses = queue_misses(device->queue);
    ask_for_name(call, look->asking, ask_for_status);
}

static void start_over(struct call *call) {
    call->look.tries = 0;
    ask(call);
}

void look_at_power(struct call *call, enum look_kind kind, struct terms *terms, call_step *then) {
    struct device *device = call->device;
    INVARIANT(device->roles[ROLE_STATUS]);
    call->look = (struct look){.kind = kind,
                               .terms = terms,
                               .looks_fed = device->projector->looks_fed,
                               .began_ns = call_now_ns(call)};
    doze_note_read(device, device->roles[ROLE_STATUS]);
    call_push(call, then);
    ask(call);
}

static void look(struct call *call) {
    look_at_power(call, LOOK_PATIENT, &call->terms, call_return);
}

void call_look(struct call *call) {
    call_begin(call, look);
}

static void identify(struct call *call) {
    if (look_expects_silence(call))
        look_at_power(call, LOOK_PLAIN, &call->terms, call_return);
    else
        ask_for_name(call, &call->terms, call_return);
}

void call_identify(struct call *call) {
    call_begin(call, identify);
}
