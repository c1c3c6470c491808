/* A device's items, and what its owner is told. */
#include <stdlib.h>

#include "base/reserve.h"
#include "device/internal.h"

enum { FIRST_ITEM_ROOM = 8 };

void answer_drop(struct answer *answer) {
    reserve_free(answer->at, answer->size + 1);
    *answer = (struct answer){0};
}

bool answer_keep(struct answer *answer, struct bytes bytes) {
    if (!answer->at || answer->size != bytes.size) {
        answer_drop(answer);
        answer->at = reserve_allocate(bytes.size + 1);
    }
    if (!answer->at)
        return false;
    answer->size = bytes.size;
    bytes_copy(answer->at, bytes);
    return true;
}

struct device *device_new(struct loop *loop, struct queue *queue, bool is_session,
                          const struct device_settings *settings) {
    struct device *device = malloc(sizeof *device);
    if (!device) {
        queue_free(queue);
        return NULL;
    }
    *device = (struct device){.loop = loop,
                              .queue = queue,
                              .projector = settings->projector,
                              .settings = *settings,
                              .is_session = is_session,
                              .power_ns = LONG_AGO_NS,
                              .errors_ns = LONG_AGO_NS};
    list_init(&device->dozers);
    return device;
}

static void empty(struct item *item) {
    for (size_t i = 0; i < ITEM_READS_LIMIT; i++) {
        command_release(item->reads[i]);
        item->reads[i] = NULL;
        answer_drop(&item->answers[i]);
    }
    item->is_decoded = item->is_noted = item->is_unavailable = false;
    item->news_ns = LONG_AGO_NS;
}

void device_free(struct device *device) {
    if (!device)
        return;
    device_stop_polling(device);
    INVARIANT(device->call_count == 0);
    if (device->projector->holder == device)
        device->projector->holder = NULL;
    queue_free(device->queue);
    for (size_t i = 0; i < device->item_count; i++) {
        empty(device->items[i]);
        reserve_free(device->items[i], sizeof(struct item));
    }
    reserve_free(device->items, device->item_room * sizeof(struct item *));
    free(device);
}

bool device_is_in_use(const struct device *device) {
    const struct projector *projector = device->projector;
    return device->call_count > 0 || (projector->holder == device && projector->is_handing_over);
}

const struct queue *device_queue(const struct device *device) {
    return device->queue;
}

void device_use_model(struct device *device, const struct habits *habits) {
    device->habits = *habits;
    for (size_t i = 0; i < device->item_count; i++) {
        struct item *item = device->items[i];
        /* A look that is under way still needs a status, and the name is asked of any model. */
        if (item->role == ROLE_STATUS || item->role == ROLE_NAME)
            continue;
        if (item->role != ROLE_ERRORS)
            device->roles[item->role] = NULL;
        item->role = ROLE_NONE;
    }
    if (device->roles[ROLE_STATUS]) /* It may mean something else now. */
        device->roles[ROLE_STATUS]->is_decoded = false;
    device->are_errors_told = device->are_errors_unavailable = false;
}

struct item *device_item(const struct device *device, size_t index) {
    return index < device->item_count ? device->items[index] : NULL;
}

struct item *device_add_item(struct device *device) {
    if (device->item_count == device->item_room) {
        size_t room = device->item_room ? 2 * device->item_room : FIRST_ITEM_ROOM;
        struct item **items = reserve_allocate(room * sizeof(struct item *));
        if (!items)
            return NULL;
        for (size_t i = 0; i < device->item_count; i++)
            items[i] = device->items[i];
        reserve_free(device->items, device->item_room * sizeof(struct item *));
        device->items = items;
        device->item_room = room;
    }
    struct item *item = reserve_allocate(sizeof *item);
    if (item) {
        *item = (struct item){.index = device->item_count, .noted_ns = LONG_AGO_NS};
        device->items[device->item_count++] = item;
    }
    return item;
}

void device_define_item(struct device *device, struct item *item, struct command *const *reads,
                        size_t count, enum role role) {
    INVARIANT(count <= ITEM_READS_LIMIT);
    if (count == 0 || reads[0] != item->reads[0]) {
        for (size_t i = 0; i < count; i++)
            command_retain(reads[i]);
        empty(item);
        for (size_t i = 0; i < count; i++)
            item->reads[i] = reads[i];
        item->read_count = count;
    }
    if (role == ROLE_NONE)
        return;
    device->wants_name |= role == ROLE_NAME && !device->roles[ROLE_NAME];
    item->role = role;
    if (role == ROLE_STATUS && count == 1)
        queue_watch(device->queue, reads[0], look_overhear, device);
    if (role != ROLE_ERRORS)
        device->roles[role] = item;
}

int64_t device_power_ns(const struct device *device) {
    return device->power_ns;
}

int64_t device_errors_ns(const struct device *device) {
    return device->errors_ns;
}

static void forget_values(struct device *device) {
    device->is_sight_told = device->are_errors_told = false;
    for (size_t i = 0; i < device->item_count; i++)
        device->items[i]->is_noted = false;
}

void device_forget_told(struct device *device) {
    forget_values(device);
    device_note_new_signal(device);
    device->presence = PRESENCE_UNKNOWN;
    device->is_refusal_told = false;
    device_note_news(device, NULL);
}

bool device_is_refusal(enum cause cause) {
    return cause == CAUSE_NOT_APPLICABLE || cause == CAUSE_LATER || cause == CAUSE_REJECTED ||
           cause == CAUSE_LINE_ERROR || cause == CAUSE_IGNORED;
}

bool device_is_not_applicable(const struct device *device, enum cause cause) {
    return cause == CAUSE_NOT_APPLICABLE || cause == CAUSE_LATER ||
           (cause == CAUSE_IGNORED && device->habits.refuses_silently);
}

uint64_t device_count_answers(const struct device *device) {
    return queue_count(device->queue, QUEUE_ANSWERED) + queue_count(device->queue, QUEUE_REFUSED);
}

void device_note_contact(struct device *device) {
    if (device->presence == PRESENCE_ONLINE)
        return;
    device->presence = PRESENCE_ONLINE;
    device->settings.events->presence(device->settings.owner, NULL);
}

void device_note_absence(struct device *device, const struct outcome *trouble) {
    if (device->presence == PRESENCE_OFFLINE && device->trouble == trouble->failure.cause)
        return;
    device->presence = PRESENCE_OFFLINE;
    device->trouble = trouble->failure.cause;
    device->is_sight_told = device->is_unbroken = false;
    device->wants_name = device->roles[ROLE_NAME] != NULL; /* Another may take its place. */
    device->settings.events->presence(device->settings.owner, trouble);
}

void device_note_new_signal(struct device *device) {
    device->are_errors_unavailable = false;
    for (size_t i = 0; i < device->item_count; i++)
        device->items[i]->is_unavailable = false;
}

void device_note_sight(struct device *device, struct sight sight) {
    bool is_same_phase = sight.phase == device->sight.phase;
    bool is_same = is_same_phase && sight.is_inferred == device->sight.is_inferred;
    bool is_after_gap = !device->is_unbroken, is_told = is_same && device->is_sight_told;
    int64_t earlier_ns = device->power_ns;
    device->is_unbroken = true;
    device->power_ns = loop_now_ns(device->loop);
    device->sight = sight;
    device->is_sight_told = true;
    device->is_refusal_told = false;
    if (!is_same_phase)
        device_note_new_signal(device);
    device_note_contact(device);
    if (!is_told || is_after_gap)
        device->settings.events->power(device->settings.owner, sight.phase, sight.is_inferred,
                                       is_after_gap, earlier_ns);
}

void device_note_refusal(struct device *device, const struct outcome *refusal) {
    if (device->is_refusal_told)
        return;
    device->is_refusal_told = true;
    device->sight = (struct sight){0};
    forget_values(device);
    device_note_new_signal(device);
    device->settings.events->refusal(device->settings.owner, refusal);
}
