/* The queue of one link: order, pacing, deadlines and retries. docs/architecture.md has its rules.
 *
 * A request is what a caller waits for. An exchange is one command on the wire, and the wait for
 * its answer. A request may take several exchanges, or share one; an exchange always runs to its
 * end, even when its requests have gone. */
#pragma once

#include "link/link.h"
#include "protocol/protocol.h"

enum { QUEUE_LIMIT = 1024, PROBE_LIMIT = 4 };

struct request {
    /* NULL asks for the link to be closed, once the last gap has passed. The budget then only
     * limits the wait for an exchange in flight. */
    struct command *command;
    bool background;
    bool once;         /* The first silence or failed connection ends it. */
    int64_t budget_ns; /* Counts from its turn, or for as long as nothing is answered. */
    /* Called exactly once unless cancelled, and from the loop. It must not call the queue.
     * `failure` is NULL on success; `data` is NULL too if an optional answer did not come. */
    void (*done)(struct request *request, const struct failure *failure, const struct bytes *data);
    /* Either may be NULL, and neither may call the queue. The first is asked whenever the command
     * or a fence for it is about to leave; false ends the request with CAUSE_WITHDRAWN. */
    bool (*may_leave)(struct request *request);
    void (*left)(struct request *request);

    /* The queue's own: */
    struct list entry;
    uint64_t number; /* Counts the requests of one queue. */
    int64_t started_ns;
    bool was_sent; /* After a failure: the projector may have obeyed all the same. */
    /* After an answer: whether it may be the one to an earlier try, and when that try left. */
    bool may_be_late;
    int64_t asked_ns;
};

enum queue_event {
    QUEUE_OPENED,
    QUEUE_CLOSED,
    QUEUE_SENT,
    QUEUE_ANSWERED, /* Its meaning is the reply's data. */
    QUEUE_REFUSED,
    QUEUE_UNANSWERED,
    QUEUE_DROPPED, /* A whole frame that answers nothing. */
    QUEUE_NOISE,
    QUEUE_EVENT_COUNT,
};

const char *queue_event_name(enum queue_event event);

struct queue_trace {
    enum queue_event event;
    struct bytes bytes; /* Empty where they may hold a secret. */
    struct bytes meaning;
};

enum request_event {
    REQUEST_ASKED,
    REQUEST_SERVED, /* The command that is sent next is this request's, and no mere fence. */
    REQUEST_ENDED,
    REQUEST_CANCELLED,
};

struct request_trace {
    enum request_event event;
    const struct request *request;
    enum cause cause; /* Of an end. */
    bool has_data;
};

struct queue_settings {
    int64_t byte_ns; /* How long one byte takes to leave. */
    /* A session is a connection to the projector itself. No answer outlives it, and it is let go
     * when idle. A gateway is a connection to a serial line, which goes on regardless. */
    enum { CARRIER_SERIAL, CARRIER_GATEWAY, CARRIER_SESSION } carrier;
    int64_t idle_ns;
    /* A port or host that has never been there may yet come, as it does during a boot. */
    bool awaits_port;
    /* Reads that the projector answers in any state, by name. At least one; best first. */
    struct command *probes[PROBE_LIMIT];
    /* Either may be NULL. */
    void (*trace)(void *owner, const struct queue_trace *trace);
    void (*trace_request)(void *owner, const struct request_trace *trace);
    void *owner;
};

struct queue;

/* Owns `link` from here on, even when it returns NULL for lack of memory. Retains the probes. The
 * protocol must outlast the queue. */
struct queue *queue_new(struct link *link, struct protocol *protocol,
                        const struct queue_settings *settings);

/* Requests that are left never complete. */
void queue_free(struct queue *queue);

/* Returns false if QUEUE_LIMIT requests are waiting. The command must outlast the request. */
bool queue_submit(struct queue *queue, struct request *request);

/* Does nothing to a request that has completed. */
void queue_cancel(struct queue *queue, struct request *request);

/* Says that no background request will come for so long. A session that would be let go by then,
 * and that no user has had lately, is let go at once, which spares a wake-up. A request takes this
 * back. */
void queue_rest(struct queue *queue, int64_t rest_ns);

/* Whether this failure is a mistake in the site, which no waiting mends. */
bool queue_is_hopeless(const struct queue *queue, enum cause cause);

/* How often a time-out or a failed connection has shown that the projector does not answer. */
uint64_t queue_misses(const struct queue *queue);

typedef void queue_overhear(void *listener, struct bytes data);
/* Has each value of this read told that crosses the wire, whoever it is for: a request, a fence, or
 * nobody. There is one such read, and it is retained. `overhear` may not call the queue. */
void queue_watch(struct queue *queue, struct command *read, queue_overhear *overhear,
                 void *listener);

/* Whether the last command that left still keeps the next one back, by its answer or its gap. */
bool queue_is_held(const struct queue *queue);

uint64_t queue_count(const struct queue *queue, enum queue_event event);
