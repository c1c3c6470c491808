/* What can be asked of a device. A call takes any number of requests, and ends with one outcome.
 *
 * Its caller owns its memory, and gives it to call_init, then to one of the functions that start a
 * call, and last to call_finish. What the call cannot do itself, it asks its caller. */
#pragma once

#include "device/device.h"
#include "device/goal.h"
#include "device/turns.h"

/* What a site and a model say of one projector. */
struct profile {
    struct rules rules; /* But for `silence_ns`, which is a limit. */
    struct turns *circuit;
    int64_t circuit_gap_ns;
    bool can_wake;
};

enum question {
    QUESTION_NONE,
    QUESTION_HOLDS,   /* Is the item's last known value the one that was written? */
    QUESTION_GOAL,    /* If somebody is switching it on, wait for that. Was anybody? */
    QUESTION_WRITES,  /* Wait for the writes that were asked for earlier. */
    QUESTION_QUEUED,  /* Nothing; but it is about to wait for its turn on the circuit. */
    QUESTION_CIRCUIT, /* Wait for other processes, and tell call_note_strike of their last strike.
                       */
    QUESTION_STORE,   /* A strike is due. See that the projector's record is on disk. */
    QUESTION_STRUCK,  /* The turn on the circuit is over. */
    QUESTION_WAKE,    /* Send Wake-on-LAN. */
    QUESTION_NEWS,    /* Nothing; but `sight`, the outcome or `is_under_way` have changed. */
};

/* What a look at the power has found. */
struct sight {
    enum phase phase;
    enum phase heading; /* The same, but warming or cooling while the status may follow a key. */
    bool is_inferred;   /* The call's failure is then the silence that it rests on. */
};

/* A power key, as the queue sends it when the projector answers, and when it does not. */
struct power_key {
    unsigned key;
    struct command *fenced, *blind;
};

struct terms {
    int64_t left_ns; /* Each request counts it down, from its turn. */
    bool once, background;
};

struct call;
typedef void call_step(struct call *call);

enum { CALL_DEPTH_LIMIT = 8, WRITES_LIMIT = ITEM_READS_LIMIT };

/* The state of the parts that calls are made of. Each belongs to the file of its name. */

struct reading {
    struct item *item;
    struct terms *terms;
    size_t position;
    bool is_value;
    size_t errors_index; /* Of the next item of errors. */
    unsigned errors;
    bool has_errors;
};

enum look_kind {
    LOOK_PLAIN,
    LOOK_PATIENT, /* A refusal is asked again, until it has lasted. */
    LOOK_EXACT,   /* A goal's. It always asks for a lock-out. */
};

struct look {
    enum look_kind kind;
    struct terms *terms, *asking, trial;
    struct status status;
    uint64_t keys_sent, status_number, looks_fed, misses;
    unsigned tries, restarts;
    int64_t began_ns, trial_began_ns;
};

struct getting {
    struct item *item;
    struct terms trial;
    int64_t began_ns;
    bool is_careful;
    unsigned tries;
};

struct setting {
    struct item *item;
    struct command *writes[WRITES_LIMIT];
    size_t count, position;
    bool needs_power, verifies, is_if_different;
    bool was_taken;
    enum verdict found; /* By the last read-back, or VERDICT_DONE if there has been none. */
    int64_t pause_ns, left_before_ns;
    /* Of the wait for the projector to be on: */
    struct terms look_terms;
    int64_t deadline_ns;
};

struct pressing {
    struct power_key key;
    unsigned times;
    struct terms terms;
    bool is_goals, is_blind;
    bool (*may_leave)(struct call *call);
    int64_t asked_ns;
    struct machine before;
};

struct switching {
    struct goal goal;
    int64_t began_ns, joined_ns, waits_since_ns, wake_ns, slow_ns;
    unsigned extra_looks;
    bool is_fresh, is_answered; /* Of the last look. */
    bool has_yielded, has_pair;
};

struct call {
    /* For its caller to read: */
    bool has_ended;
    enum question question;
    struct outcome outcome;
    struct sight sight;
    bool is_under_way;    /* A power change needs no further key, as far as can be told. */
    struct answer answer; /* Of call_send; `at` is NULL if none came. */

    /* The rest is the device's own. */
    void (*wake)(struct call *call); /* It has ended, or has a question. */
    struct device *device;
    struct profile profile;
    int64_t timeout_ns;
    struct terms terms;
    call_step *steps[CALL_DEPTH_LIMIT];
    unsigned depth;
    bool is_yes;
    bool is_armed; /* The projector's record has a key of this call as sent. */
    unsigned told_news;
    struct request request;
    struct terms *request_terms;
    const struct bytes *data; /* The answer, for the step that follows a request. */
    struct job job;
    struct timer timer;
    struct list entry; /* In the one list in which it waits. */
    int64_t doze_from_ns, doze_every_ns;
    struct turn turn;
    struct outcome saved;
    struct reading reading;
    struct look look;
    union {
        struct getting getting;
        struct setting setting;
        struct {
            struct pressing pressing;
            struct switching switching;
        };
    };
};

/* With a `timeout_ns` of 0, the limits apply. */
void call_init(struct call *call, struct device *device, const struct profile *profile,
               int64_t timeout_ns, void (*wake)(struct call *call));
/* Cancels it, unless it has ended. A key that has left still counts. */
void call_finish(struct call *call);
void call_answer(struct call *call, bool is_yes);

/* The first silence or failed connection ends each of its requests. Say so before it starts. */
void call_try_once(struct call *call);
/* The limit of a request grows by this, for a command whose answer is slow. */
void call_allow(struct call *call, int64_t slow_ns);

/* Commands must outlast the call that they are given to. */

/* Asks for the power, into `sight`. */
void call_look(struct call *call);
/* Asks for the name, if that is still to be done. */
void call_identify(struct call *call);
/* Reads an item, or all errors if it is NULL. call_get also finds out whether the power is why that
 * fails. */
void call_fetch(struct call *call, struct item *item);
void call_get(struct call *call, struct item *item);

/* Waits for a projector that is coming up, and fails for one that is not. Unless it `doubts`, a
 * recent "on" will do. One that refuses to tell is left to answer for the next request itself. */
void call_require_on(struct call *call, bool doubts);
enum {
    SET_NEEDS_POWER = 1,  /* Only a projector that is on takes it. */
    SET_CHECKS_POWER = 2, /* That has yet to be made sure of. */
    SET_IF_DIFFERENT = 4,
    SET_VERIFIES = 8,
};

/* Writes, reads back, and repeats until the value holds. `manner` is a set of the above. */
void call_set(struct call *call, struct item *item, struct command *const *writes, size_t count,
              unsigned manner);

/* Sends a command so many times, and repeats none. */
void call_send(struct call *call, struct command *command, unsigned times);
/* The same for a power key, which waits for its circuit, and is refused at a blocked lamp.
 * `asked_ns` is for lamp_permits. */
void call_press(struct call *call, const struct power_key *key, unsigned times, int64_t asked_ns);

/* Brings the projector to the power that `key` stands for. One such call at a time for a projector.
 */
void call_switch(struct call *call, const struct power_key *key, int64_t slow_ns,
                 int64_t allowed_ns, int64_t asked_ns);
/* Somebody else waits for it too, and allows it so long from its start. */
void call_join(struct call *call, int64_t allowed_ns, int64_t asked_ns);
void call_note_strike(struct call *call, int64_t time_ns);

/* Closes the link, once the last gap has passed. */
void call_release(struct call *call);

/* Polls every item that says so, in the background. It replaces the last such order, and starts
 * anew after `delay_ns` only if that one had a longer period. Returns false without memory. */
bool device_poll(struct device *device, const struct profile *profile, int64_t period_ns,
                 int64_t delay_ns);
void device_stop_polling(struct device *device);
