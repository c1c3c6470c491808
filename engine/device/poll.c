/* Keeps what is known of a projector fresh, in the background. */
#include <stdlib.h>

#include "device/internal.h"

#define HOURS_EVERY_NS (300 * SECOND_NS)
/* A wrong password is not tried in a loop. */
#define AFTER_DENIAL_NS (3600 * SECOND_NS)

/* However long a round takes, so much of the period is left to others. */
enum { LEAST_REST_DIVISOR = 10 };

struct poll {
    struct call call;
    int64_t period_ns, began_ns;
    int64_t hours_ns; /* The round in which the lamp's hours were last due. */
    size_t index;     /* Of the next item. */
};

static struct poll *poll_of(struct call *call) {
    return CONTAINER_OF(call, struct poll, call);
}

static void begin_round(struct call *call);

static bool can_be_polled(const struct device *device, const struct item *item) {
    const struct sight *sight = &device->sight;
    if (sight->phase == PHASE_NONE || sight->is_inferred)
        return false;
    if (item->role == ROLE_ERRORS && !item->is_polled)
        return !device->are_errors_unavailable;
    return item->is_polled && !item->is_unavailable &&
           (sight->phase == PHASE_ON || item->is_told_in_standby);
}

/* The first round from `time_ns` on in which the hours are due. */
static int64_t hours_due_ns(const struct poll *poll, int64_t time_ns) {
    int64_t rounds = (HOURS_EVERY_NS + poll->period_ns - 1) / poll->period_ns;
    int64_t every_ns = rounds * poll->period_ns, due_ns = poll->hours_ns + every_ns;
    if (time_ns <= due_ns || time_ns == NEVER_NS)
        return later_ns(due_ns, time_ns);
    return due_ns + (time_ns - due_ns + every_ns - 1) / every_ns * every_ns;
}

/* When a round could next find something new. */
static int64_t news_due_ns(struct call *call) {
    const struct device *device = call->device;
    int64_t due_ns = doze_power_due_ns(call);
    for (size_t i = 0; due_ns != LONG_AGO_NS && i < device->item_count; i++) {
        const struct item *item = device->items[i];
        if (!can_be_polled(device, item))
            continue;
        int64_t news_ns = later_ns(item->news_ns, call_now_ns(call));
        bool is_seldom = item->role == ROLE_HOURS && item->is_noted;
        due_ns = earlier_ns(due_ns, is_seldom ? hours_due_ns(poll_of(call), news_ns) : news_ns);
    }
    return due_ns;
}

static void rest(struct call *call) {
    struct poll *poll = poll_of(call);
    int64_t now_ns = call_now_ns(call);
    queue_rest(call->device->queue, poll->period_ns);
    int64_t next_ns = later_ns(poll->began_ns + poll->period_ns,
                               now_ns + poll->period_ns / LEAST_REST_DIVISOR + 1);
    doze(call, poll->began_ns, next_ns, news_due_ns(call), begin_round);
}

static void rest_after_failure(struct call *call) {
    struct poll *poll = poll_of(call);
    queue_rest(call->device->queue, poll->period_ns);
    int64_t rest_ns = call_cause(call) == CAUSE_DENIED ? AFTER_DENIAL_NS : poll->period_ns;
    call_sleep(call, call_now_ns(call) + rest_ns, begin_round);
}

static struct terms *terms_of_read(struct call *call) {
    const struct device *device = call->device;
    call->terms = (struct terms){.left_ns = device->settings.limits->request_ns,
                                 .once = !device->habits.refuses_silently,
                                 .background = true};
    return &call->terms;
}

/* Returns false if the line is in trouble. */
static bool note_availability(struct call *call, bool *is_unavailable) {
    enum cause cause = call_cause(call);
    bool is_refused = cause == CAUSE_REJECTED || device_is_not_applicable(call->device, cause);
    *is_unavailable = is_refused && cause != CAUSE_LATER;
    return is_refused || !call_failed(call);
}

static bool is_due(struct call *call, const struct item *item) {
    struct poll *poll = poll_of(call);
    const struct device *device = call->device;
    if (!item->is_polled || !can_be_polled(device, item))
        return false;
    if (item->role != ROLE_HOURS || !item->is_noted)
        return !item->is_noted || doze_is_worth_reading(device, item);
    if (!doze_is_rehearsed(device))
        return poll->began_ns >= poll->hours_ns + HOURS_EVERY_NS;
    int64_t due_ns = hours_due_ns(poll, poll->began_ns - poll->period_ns + 1);
    return due_ns <= poll->began_ns && doze_is_worth_reading(device, item);
}

static void after_item(struct call *call);

static void poll_next_item(struct call *call) {
    struct poll *poll = poll_of(call);
    for (struct item *item; (item = device_item(call->device, poll->index++));) {
        if (is_due(call, item)) {
            read_item(call, item, true, terms_of_read(call), after_item);
            return;
        }
    }
    rest(call);
}

static void after_item(struct call *call) {
    struct poll *poll = poll_of(call);
    struct item *item = call->reading.item;
    if (item->role == ROLE_HOURS && !call_failed(call))
        poll->hours_ns = poll->began_ns;
    if (note_availability(call, &item->is_unavailable))
        poll_next_item(call);
    else
        rest(call);
}

static void after_errors(struct call *call) {
    if (note_availability(call, &call->device->are_errors_unavailable))
        poll_next_item(call);
    else
        rest(call);
}

static bool are_errors_due(const struct call *call) {
    const struct device *device = call->device;
    if (device->are_errors_unavailable || device->sight.is_inferred)
        return false;
    bool is_urgent = !device->are_errors_told || call_machine(call)->lamp.has_just_failed;
    for (size_t i = 0; i < device->item_count; i++) {
        const struct item *item = device->items[i];
        if (item->role == ROLE_ERRORS && (is_urgent || doze_is_worth_reading(device, item)))
            return true;
    }
    return false;
}

static void poll_items(struct call *call) {
    poll_of(call)->index = 0;
    if (are_errors_due(call))
        read_errors(call, terms_of_read(call), after_errors);
    else
        poll_next_item(call);
}

static void after_look(struct call *call) {
    if (!call_failed(call))
        poll_items(call);
    else if (call_machine(call)->power.evidence == EVIDENCE_REFUSAL) /* Its errors may say why. */
        read_errors(call, terms_of_read(call), rest_after_failure);
    else
        rest_after_failure(call);
}

static void begin_round(struct call *call) {
    struct device *device = call->device;
    poll_of(call)->began_ns = call_now_ns(call);
    device->settings.events->round(device->settings.owner);
    if (switch_is_waking(device)) {
        call_sleep(call, call_now_ns(call) + poll_of(call)->period_ns, begin_round);
    } else if (doze_power_due_ns(call) > call_now_ns(call)) {
        poll_items(call);
    } else {
        terms_of_read(call)->once = true;
        look_at_power(call, LOOK_PLAIN, &call->terms, after_look);
    }
}

static void await_first_round(struct call *call) {
    call_sleep(call, poll_of(call)->began_ns, begin_round);
}

static void never_wake(struct call *call) {
    (void)call;
    INVARIANT(!"a poll has no end, and no question");
}

bool device_poll(struct device *device, const struct profile *profile, int64_t period_ns,
                 int64_t delay_ns) {
    INVARIANT(period_ns > 0);
    struct poll *poll = device->poll;
    device->is_sight_told = false; /* Whoever wants this must hear how things stand. */
    if (poll && period_ns >= poll->period_ns) {
        poll->period_ns = period_ns;
        poll->call.profile = *profile;
        device_note_news(device, NULL);
        return true;
    }
    if (poll)
        call_finish(&poll->call);
    else if (!(poll = device->poll = malloc(sizeof *poll)))
        return false;
    poll->period_ns = period_ns;
    poll->began_ns = loop_now_ns(device->loop) + delay_ns;
    poll->hours_ns = poll->began_ns - HOURS_EVERY_NS;
    call_init(&poll->call, device, profile, 0, never_wake);
    call_begin(&poll->call, await_first_round);
    return true;
}

void device_stop_polling(struct device *device) {
    if (device->poll)
        call_finish(&device->poll->call);
    free(device->poll);
    device->poll = NULL;
}
