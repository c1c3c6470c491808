/* The waits between two looks or polls. A rehearsal passes over those of which its emulator says
 * that they would find nothing new, and makes the next one at the very time that it would have had.
 */
#include "device/internal.h"

bool doze_is_rehearsed(const struct device *device) {
    return device->settings.events->forecast_ns != NULL;
}

void doze_note_read(struct device *device, struct item *item) {
    if (doze_is_rehearsed(device))
        item->news_ns = device->settings.events->forecast_ns(device->settings.owner, item);
}

bool doze_is_worth_reading(const struct device *device, const struct item *item) {
    return !doze_is_rehearsed(device) || item->news_ns <= loop_now_ns(device->loop);
}

int64_t doze_power_due_ns(const struct call *call) {
    const struct device *device = call->device;
    if (!doze_is_rehearsed(device) || !device->is_sight_told || device->failed_looks > 0)
        return LONG_AGO_NS;
    int64_t due_ns = machine_due_ns(call_machine(call), &call->profile.rules, call_now_ns(call));
    return earlier_ns(due_ns, device->roles[ROLE_STATUS]->news_ns);
}

static int64_t first_round_ns(const struct call *call, int64_t due_ns) {
    int64_t from_ns = call->doze_from_ns, every_ns = call->doze_every_ns;
    if (due_ns <= from_ns || due_ns == NEVER_NS)
        return later_ns(from_ns, due_ns);
    return from_ns + (due_ns - from_ns + every_ns - 1) / every_ns * every_ns;
}

void doze(struct call *call, int64_t began_ns, int64_t next_ns, int64_t due_ns, call_step *then) {
    if (!doze_is_rehearsed(call->device)) {
        call_sleep(call, next_ns, then);
        return;
    }
    INVARIANT(next_ns > began_ns);
    call->doze_from_ns = next_ns;
    call->doze_every_ns = next_ns - began_ns;
    list_insert_before(&call->device->dozers, &call->entry);
    call_sleep(call, first_round_ns(call, due_ns), then);
}

void device_note_news(struct device *device, struct item *item) {
    for (size_t i = 0; i < device->item_count; i++)
        if (!item || device->items[i] == item)
            device->items[i]->news_ns = LONG_AGO_NS;
    for (struct list *entry = device->dozers.next; entry != &device->dozers; entry = entry->next) {
        struct call *call = CONTAINER_OF(entry, struct call, entry);
        timer_start(device->loop, &call->timer, first_round_ns(call, loop_now_ns(device->loop)));
    }
}
