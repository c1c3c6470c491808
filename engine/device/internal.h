/* What the parts of the device share.
 *
 * A call is a stack of steps. A part such as look_at_power is given the step that follows it, does
 * its work over any number of requests, and ends with call_return. The step after a request runs
 * inside the queue's callback, so that the power machine has its events in the order of the wire.
 */
#pragma once

#include "base/invariant.h"
#include "device/call.h"

struct device {
    struct loop *loop;
    struct queue *queue;
    struct projector *projector;
    struct device_settings settings;
    struct habits habits;
    bool is_session;
    size_t call_count;
    struct poll *poll;
    struct call *goal;

    struct item **items;
    size_t item_count, item_room;
    struct item *roles[ROLE_ERRORS];
    bool wants_name;
    bool are_errors_unavailable;

    /* What the owner has been told: */
    enum { PRESENCE_UNKNOWN, PRESENCE_ONLINE, PRESENCE_OFFLINE } presence;
    enum cause trouble;
    struct sight sight;
    bool is_sight_told, is_refusal_told, are_errors_told;
    int64_t power_ns, errors_ns;

    int64_t told_ns;       /* When it last told its power to this device. */
    bool has_seen_cooling; /* Itself, and not only in a record, since the projector was last lit. */
    bool is_unbroken;      /* No look has failed since the last sight. */
    unsigned failed_looks; /* In a row. */
    uint64_t misses_counted;  /* Those of the queue that the power machine has heard of. */
    uint64_t answers_counted; /* The queue's, at the last silence or power key. */
    struct {
        enum phase phase;
        int64_t heard_ns;
    } overheard; /* The last status on the wire, until the machine has heard of it. */
    struct {
        uint64_t sent; /* The queue's count, as it left. */
        enum phase phase;
    } slow_key; /* The last power key, if its answer may take longer than others. */

    struct list dozers; /* The calls that device_note_news wakes. */
};

static inline int64_t call_now_ns(const struct call *call) {
    return loop_now_ns(call->device->loop);
}

static inline struct machine *call_machine(const struct call *call) {
    return &call->device->projector->machine;
}

static inline bool call_failed(const struct call *call) {
    return call->outcome.verdict != VERDICT_DONE;
}

/* CAUSE_NONE unless a request has failed, or an answer was nonsense. */
static inline enum cause call_cause(const struct call *call) {
    return call_failed(call) ? call->outcome.failure.cause : CAUSE_NONE;
}

/* call.c */

/* Runs `first` once the projector's record is there. Its call_return ends the call. */
void call_begin(struct call *call, call_step *first);
void call_push(struct call *call, call_step *then);
void call_return(struct call *call);
/* Both return. */
void call_succeed(struct call *call);
void call_fail(struct call *call, enum verdict verdict);
/* Has call_return run from the loop. */
void call_resume(struct call *call);
void call_sleep(struct call *call, int64_t until_ns, call_step *then);
/* The answer is in `is_yes`. */
void call_ask(struct call *call, enum question question, call_step *then);
/* Asks QUESTION_NEWS, if there is any. */
void call_tell_news(struct call *call, call_step *then);
void call_request(struct call *call, struct command *command, struct terms *terms, call_step *then);
/* Hands the request to the queue. */
void call_submit(struct call *call);
/* The terms of a call that is given `timeout_ns`. */
struct terms call_usual_terms(const struct call *call);

/* doze.c: the waits between two looks, which a rehearsal draws out. */

bool doze_is_rehearsed(const struct device *device);
/* Notes that an item is being read now. */
void doze_note_read(struct device *device, struct item *item);
/* Whether a read of the item could find anything new. Always, but in a rehearsal. */
bool doze_is_worth_reading(const struct device *device, const struct item *item);
/* When a look could. */
int64_t doze_power_due_ns(const struct call *call);
/* Sleeps until `next_ns`, or for as many more rounds of that length as lie before `due_ns`. */
void doze(struct call *call, int64_t began_ns, int64_t next_ns, int64_t due_ns, call_step *then);

/* device.c */

bool device_is_refusal(enum cause cause);
/* Whether the projector has said, or shown, that this cannot be done just now. */
bool device_is_not_applicable(const struct device *device, enum cause cause);
void device_note_contact(struct device *device);
void device_note_absence(struct device *device, const struct outcome *trouble);
void device_note_sight(struct device *device, struct sight sight);
void device_note_refusal(struct device *device, const struct outcome *refusal);
/* Those to fences too, of which no call hears. */
uint64_t device_count_answers(const struct device *device);
/* The next poll tries all items again. */
void device_note_new_signal(struct device *device);
/* Returns false without memory. */
bool answer_keep(struct answer *answer, struct bytes bytes);
void answer_drop(struct answer *answer);

static inline bool answer_equals(const struct answer *answer, struct bytes bytes) {
    return answer->at && bytes_equal(bytes_of(answer->at, answer->size), bytes);
}

/* projector.c */

/* Tells the owner of a lamp that it blocks, but for EVENT_ERRORS, whose caller does. */
bool projector_feed(struct call *call, const struct event *event);
/* Tells the owner if the machine has to be stored anew. */
void projector_review_record(struct device *device);
/* Has call_submit called when the link is this call's device's. */
void projector_claim_link(struct call *call);

/* read.c */

/* Only a value is noted as the last known one. */
void read_item(struct call *call, struct item *item, bool is_value, struct terms *terms,
               call_step *then);
/* Reads all items of errors. It succeeds if any is answered, or there is none. */
void read_errors(struct call *call, struct terms *terms, call_step *then);

/* look.c */

void look_at_power(struct call *call, enum look_kind kind, struct terms *terms, call_step *then);
/* Whether the last look, or one beside it, has brought the power machine up to date. */
bool look_is_fresh(const struct call *call);
/* A trial in case of a silent standby has ended. It comes out of a timeout that the caller has
 * given, but not out of the limits, which leave no room for it on a slow model. */
void look_deduct_trial(const struct call *call, struct terms *terms, int64_t began_ns);
/* Whether silence would mean something, so that a request should not be tried for long. */
bool look_expects_silence(const struct call *call);
queue_overhear look_overhear;
/* Tells the power machine of that status. It matters only to a key, or to a guess from silence. */
void look_feed_overheard(struct call *call);

/* press.c */

/* Takes a turn on the circuit, if there is one, and waits for other processes. */
void press_take_turn(struct call *call, call_step *then);
void press_leave_turn(struct call *call, call_step *then);
/* Has the record stored as if the key had left. */
void press_arm(struct call *call, call_step *then);
void press_disarm(struct call *call);
/* Sends `pressing.key` once, unless `pressing.may_leave` withdraws it. */
void press_key(struct call *call, call_step *then);

/* switch.c */

/* Whether a projector that may be asleep is being woken, so that nothing should come between its
 * keys. */
bool switch_is_waking(const struct device *device);
