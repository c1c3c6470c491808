#include "device/internal.h"

#define HAND_OVER_NS (15 * SECOND_NS)

static struct call *call_at(struct list *entry) {
    return CONTAINER_OF(entry, struct call, entry);
}

void projector_review_record(struct device *device) {
    struct projector *projector = device->projector;
    if (projector->strikes_due > 0)
        return;
    if (!machine_is_worth_storing(&projector->machine, &projector->stored))
        return;
    projector->stored = projector->machine;
    device->settings.events->record(device->settings.owner);
}

bool projector_feed(struct call *call, const struct event *event) {
    struct device *device = call->device;
    struct projector *projector = device->projector;
    enum power_state before = projector->machine.power.state;
    int64_t now_ns = call_now_ns(call);
    bool is_blocked = machine_feed(&projector->machine, &call->profile.rules, event, now_ns);
    bool was_coming_up = before == POWER_STARTING || before == POWER_WARMING;
    if (was_coming_up && projector->machine.power.state == POWER_ON)
        projector->signal_ns = now_ns;
    projector_review_record(device);
    if (is_blocked && event->kind != EVENT_ERRORS)
        device->settings.events->faults(device->settings.owner, false, true);
    return is_blocked;
}

void projector_await_record(struct projector *projector) {
    projector->is_recalling = true;
}

void projector_recall(struct projector *projector, const struct machine *stored,
                      const struct rules *rules) {
    if (stored) {
        projector->machine = *stored;
        projector->signal_ns = LONG_AGO_NS;
        machine_feed(&projector->machine, rules, &(struct event){.kind = EVENT_RESTART},
                     loop_now_ns(projector->loop));
        projector->stored = projector->machine;
    }
    projector->is_recalling = false;
    while (!list_is_empty(&projector->beginners))
        call_resume(call_at(projector->beginners.next));
}

static void on_released(struct request *request, const struct failure *failure,
                        const struct bytes *data) {
    (void)failure, (void)data;
    struct projector *projector = CONTAINER_OF(request, struct projector, release);
    projector->holder = NULL;
    job_schedule(projector->loop, &projector->job);
}

/* In the background, so that the holder's polls leave first too. */
static void hand_over(struct projector *projector) {
    projector->is_handing_over = true;
    projector->release =
        (struct request){.background = true, .budget_ns = HAND_OVER_NS, .done = on_released};
    queue_submit(projector->holder->queue, &projector->release);
}

static void on_job(struct job *job) {
    struct projector *projector = CONTAINER_OF(job, struct projector, job);
    struct list *claimants = &projector->claimants;
    projector->is_handing_over = false;
    if (list_is_empty(claimants))
        return;
    projector->holder = call_at(claimants->next)->device;
    for (struct list *entry = claimants->next; entry != claimants;) {
        struct call *call = call_at(entry);
        entry = entry->next;
        if (call->device == projector->holder) {
            list_remove(&call->entry);
            call_submit(call);
        }
    }
    if (!list_is_empty(claimants))
        hand_over(projector);
}

void projector_claim_link(struct call *call) {
    struct projector *projector = call->device->projector;
    if (!projector->is_handing_over && !projector->holder)
        projector->holder = call->device;
    if (!projector->is_handing_over && projector->holder == call->device) {
        call_submit(call);
        return;
    }
    list_insert_before(&projector->claimants, &call->entry);
    if (!projector->is_handing_over)
        hand_over(projector);
}

void projector_init(struct projector *projector, struct loop *loop) {
    *projector = (struct projector){.loop = loop, .signal_ns = LONG_AGO_NS};
    machine_init(&projector->machine);
    projector->stored = projector->machine;
    list_init(&projector->beginners);
    list_init(&projector->claimants);
    job_init(&projector->job, on_job);
}

void projector_finish(struct projector *projector) {
    job_cancel(&projector->job);
}
