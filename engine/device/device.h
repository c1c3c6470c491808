/* A device is one way to talk to a projector: a queue, the items that have been read through it,
 * and their last answers. call.h has what can be asked of it.
 *
 * It knows commands and bytes, and no names. Its owner says what an answer means, and is asked only
 * when the bytes have changed. */
#pragma once

#include "device/projector.h"

enum { ITEM_READS_LIMIT = 3 };

/* The bytes of an answer, on the heap. */
struct answer {
    uint8_t *at;
    size_t size;
};

/* What the device itself reads an item for. An item's `meaning` depends on it. */
enum role {
    ROLE_NONE,
    ROLE_STATUS, /* An enum phase, and MEANS_LOW_POWER. */
    ROLE_READY,  /* 0 during a lock-out. */
    ROLE_INPUT,
    ROLE_NAME,   /* Of a projector whose model is not known. It is asked before the status. */
    ROLE_HOURS,  /* It creeps, so it is seldom polled. */
    ROLE_ERRORS, /* A bit for each error that a strike could make worse. Only this role is shared.
                  */
};

enum { MEANS_LOW_POWER = 8 };

struct item {
    size_t index;
    struct command *reads[ITEM_READS_LIMIT];
    struct answer answers[ITEM_READS_LIMIT];
    size_t read_count;
    enum role role;
    bool is_told_in_standby;
    bool is_polled;
    bool is_unavailable; /* A poll has been refused it, with the present power and input. */
    bool was_refused;    /* An item of errors, the last time. */
    bool is_decoded;     /* `meaning` is that of `answers`. */
    bool is_noted;       /* The owner has them as the item's last known value. */
    unsigned meaning;
    int64_t noted_ns; /* When that value was last confirmed. */
    int64_t news_ns;  /* See `forecast_ns`. */
};

enum verdict {
    VERDICT_DONE,
    VERDICT_FAILED,   /* A request has, and the failure says why. */
    VERDICT_NONSENSE, /* An answer means nothing. The failure's detail is the whole message. */
    VERDICT_NOT_ON,
    VERDICT_STILL_WARMING,
    VERDICT_NOT_HELD, /* A write is acknowledged, and the item keeps another value. */
    VERDICT_NOT_READ_BACK,
    VERDICT_BLOCKED,
    VERDICT_KEYS_IGNORED,
    VERDICT_UNPROVEN, /* "Off" has been sent to a projector that refuses to tell its power. */
    VERDICT_OVERDUE,
};

struct outcome {
    enum verdict verdict;
    const struct item *item; /* Whose read has failed, or NULL. */
    bool was_sent;
    struct failure failure;
};

/* None of these may start or cancel a call. */
struct device_events {
    /* Sets the item's meaning; and if `is_value`, takes the answers for its last known value. Else
     * it fills in `outcome`. */
    bool (*decode)(void *owner, struct item *item, bool is_value, struct outcome *outcome);
    /* The meaning of these bytes as a status, or 0. Nothing is taken from them. */
    unsigned (*status_in)(void *owner, struct bytes data);
    /* `trouble` is NULL if it answers. */
    void (*presence)(void *owner, const struct outcome *trouble);
    /* `is_after_gap` if it has failed to answer since `earlier_ns`, when it last told its power. */
    void (*power)(void *owner, enum phase phase, bool is_inferred, bool is_after_gap,
                  int64_t earlier_ns);
    /* It keeps refusing to tell its power, so that no value from before can be trusted. */
    void (*refusal)(void *owner, const struct outcome *refusal);
    /* Its items of errors have changed, or its lamp has been blocked, or both. */
    void (*faults)(void *owner, bool have_changed, bool is_blocked);
    /* It has no name to tell. */
    void (*nameless)(void *owner);
    /* The projector's `stored` has changed. */
    void (*record)(void *owner);
    /* A round of polls begins. */
    void (*round)(void *owner);
    /* NULL but in a rehearsal, where it is the time from which a read of the item may find
     * something new unless device_note_news says so earlier. Polls and looks before then are passed
     * over. */
    int64_t (*forecast_ns)(void *owner, const struct item *item);
};

/* How long calls may take that are given no time of their own. */
struct limits {
    int64_t request_ns, power_ns, silence_ns;
};

struct device_settings {
    struct projector *projector;
    const struct limits *limits;
    const struct device_events *events;
    void *owner;
};

/* What a model says, beyond the rules of its power. */
struct habits {
    int64_t reply_ns; /* How long one exchange may take. */
    int64_t gap_ns;   /* Between two. */
    bool
        refuses_silently; /* Only the queue's retries can then tell a refusal from a lost answer. */
};

struct device;

/* Owns `queue`, even when it returns NULL for lack of memory. What the settings point to must
 * outlast the device. */
struct device *device_new(struct loop *loop, struct queue *queue, bool is_session,
                          const struct device_settings *settings);
/* It must have no calls left. */
void device_free(struct device *device);
bool device_is_in_use(const struct device *device);
const struct queue *device_queue(const struct device *device);

/* Takes all roles away, for the next model to give out. */
void device_use_model(struct device *device, const struct habits *habits);

/* NULL unless `index` is below the count of items. */
struct item *device_item(const struct device *device, size_t index);
/* An item lasts as long as its device. NULL without memory. */
struct item *device_add_item(struct device *device);
/* Retains the commands. */
void device_define_item(struct device *device, struct item *item, struct command *const *reads,
                        size_t count, enum role role);

/* When the power, and the errors, were last confirmed. */
int64_t device_power_ns(const struct device *device);
int64_t device_errors_ns(const struct device *device);

/* The owner is told everything again, as it is next read. */
void device_forget_told(struct device *device);

/* For a rehearsal: a read of this item, or of any if it is NULL, may now find something new. */
void device_note_news(struct device *device, struct item *item);
