/* Reading items. Their owner is troubled only with bytes that have changed. */
#include <errno.h>

#include "device/internal.h"

static void end_read(struct call *call) {
    struct item *item = call->reading.item;
    if (call_failed(call)) {
        call->outcome.item = item;
        item->news_ns = LONG_AGO_NS;
    }
    call_return(call);
}

static void decode(struct call *call) {
    struct device *device = call->device;
    struct item *item = call->reading.item;
    bool is_value = call->reading.is_value;
    if (!item->is_decoded || (is_value && !item->is_noted)) {
        item->is_decoded =
            device->settings.events->decode(device->settings.owner, item, is_value, &call->outcome);
        item->is_noted = is_value && item->is_decoded;
    }
    if (is_value && item->is_noted)
        item->noted_ns = call_now_ns(call);
    end_read(call);
}

/* Returns false without memory. */
static bool take_answer(struct call *call, struct item *item, struct answer *answer) {
    struct device *device = call->device;
    if (answer_equals(answer, *call->data))
        return true;
    if (item->role == ROLE_INPUT && answer->at) {
        device->projector->signal_ns = call_now_ns(call);
        device_note_new_signal(device);
    }
    device->are_errors_told &= item->role != ROLE_ERRORS;
    item->is_decoded = item->is_noted = false;
    return answer_keep(answer, *call->data);
}

static void after_read(struct call *call);

static void read_next(struct call *call) {
    struct reading *reading = &call->reading;
    call_request(call, reading->item->reads[reading->position], reading->terms, after_read);
}

static void after_read(struct call *call) {
    struct reading *reading = &call->reading;
    struct item *item = reading->item;
    if (call_failed(call)) {
        end_read(call);
    } else if (item->reads[reading->position] != call->request.command) {
        reading->position = 0; /* The item has been defined anew meanwhile. */
        read_next(call);
    } else if (!take_answer(call, item, &item->answers[reading->position])) {
        call->outcome.verdict = VERDICT_FAILED;
        failure_set_errno(&call->outcome.failure, CAUSE_SYSTEM, ENOMEM);
        end_read(call);
    } else if (++reading->position < item->read_count) {
        read_next(call);
    } else {
        decode(call);
    }
}

void read_item(struct call *call, struct item *item, bool is_value, struct terms *terms,
               call_step *then) {
    struct reading *reading = &call->reading;
    INVARIANT(item->read_count > 0);
    reading->item = item;
    reading->terms = terms;
    reading->position = 0;
    reading->is_value = is_value;
    if (is_value || item->role == ROLE_ERRORS)
        doze_note_read(call->device, item);
    call_push(call, then);
    read_next(call);
}

static void conclude_errors(struct call *call) {
    struct device *device = call->device;
    if (!call->reading.has_errors) {
        call_return(call);
        return;
    }
    bool is_blocked =
        projector_feed(call, &(struct event){.kind = EVENT_ERRORS, .errors = call->reading.errors});
    bool have_changed = !device->are_errors_told;
    device->are_errors_told = true;
    device->errors_ns = call_now_ns(call);
    if (have_changed || is_blocked)
        device->settings.events->faults(device->settings.owner, have_changed, is_blocked);
    call_succeed(call);
}

static void after_errors_item(struct call *call);

static void read_next_errors(struct call *call) {
    struct reading *reading = &call->reading;
    for (struct item *item; (item = device_item(call->device, reading->errors_index++));) {
        if (item->role == ROLE_ERRORS) {
            read_item(call, item, false, reading->terms, after_errors_item);
            return;
        }
    }
    conclude_errors(call);
}

static void after_errors_item(struct call *call) {
    struct device *device = call->device;
    struct reading *reading = &call->reading;
    enum cause cause = call_cause(call);
    bool is_refused = cause == CAUSE_REJECTED || device_is_not_applicable(device, cause);
    if (call_failed(call) && !is_refused) {
        call_return(call);
        return;
    }
    device->are_errors_told &= reading->item->was_refused == is_refused;
    reading->item->was_refused = is_refused;
    reading->has_errors |= !is_refused;
    reading->errors |= is_refused ? 0 : reading->item->meaning;
    if (is_refused && cause != CAUSE_LATER)
        doze_note_read(device, reading->item);
    read_next_errors(call);
}

void read_errors(struct call *call, struct terms *terms, call_step *then) {
    call->reading = (struct reading){.terms = terms};
    call->outcome.verdict = VERDICT_DONE;
    call_push(call, then);
    read_next_errors(call);
}
