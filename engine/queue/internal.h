/* What the parts of the queue share. queue.c decides what happens next; requests.c keeps those who
 * wait, exchange.c talks, inbox.c cuts frames, and connection.c keeps the link up. */
#pragma once

#include "queue/ledger.h"

struct requests {
    struct list users, background;
    struct list serving; /* Those whose turn it is: one, or several equal reads. */
    size_t count;
    uint64_t submitted;
    int64_t progress_ns; /* When the projector last took a command. */
    /* Of the present turn: */
    uint32_t turn;
    unsigned sends, line_errors;
    bool others_answered;
};

struct exchange {
    struct command *command; /* NULL when none is in flight. */
    uint32_t turn;           /* 0 when it serves no request. */
    bool is_fence;
    bool heard_bytes, heard_refusal;
    unsigned drained; /* Frames since an anonymous answer to this fence, that one included. */
    int64_t sent_ns, due_ns;
};

struct inbox {
    size_t size;
    size_t stale; /* So many bytes came before the last command left. */
    int64_t heard_ns;
    uint8_t bytes[FRAME_LIMIT];
};

struct connection {
    enum { CLOSED, OPENING, GREETING, READY } state;
    bool ever_opened, may_rest;
    unsigned closes_left; /* After so many more answers we close first, as the projector did. */
    unsigned answers, silences;
    int64_t used_ns, greeting_due_ns, first_answer_ns;
    int64_t wanted_until_ns; /* Till then a user may well ask for more. */
    int64_t failed_ns, back_off_ns, retry_ns;
    struct command *prefix; /* From the greeting, for the first command. */
};

struct queue {
    struct loop *loop;
    struct link *link;
    struct protocol *protocol;
    struct queue_settings settings;
    struct job job;
    struct timer timer;
    struct requests requests;
    struct exchange exchange;
    /* One whose link closed under it. A serial line goes on, and so may the projector's answer. */
    struct exchange cut_off;
    struct ledger ledger;
    struct connection connection;
    int64_t quiet_until_ns, last_gap_ns;
    /* While an answer is owed, any byte may be part of it, and so gets its gap. */
    int64_t maybe_answered_ns;
    int64_t held_ns;        /* Since when that has held the next command back, or 0. */
    bool hides_strays;      /* They may echo a secret. */
    struct failure trouble; /* What a request that runs out of time is told. */
    uint64_t counts[QUEUE_EVENT_COUNT];
    uint64_t misses;
    struct {
        struct command *read;
        queue_overhear *overhear;
        void *listener;
    } watch;
    struct inbox inbox;
};

static inline int64_t queue_now_ns(const struct queue *queue) {
    return loop_now_ns(queue->loop);
}

static inline bool queue_is_session(const struct queue *queue) {
    return queue->settings.carrier == CARRIER_SESSION;
}

void queue_advance(struct queue *queue);
void queue_note(struct queue *queue, enum queue_event event, struct bytes bytes,
                struct bytes meaning);

void requests_trace(struct requests *requests, struct request_trace trace);
void requests_init(struct requests *requests);
struct request *requests_next(struct requests *requests);
/* The next request's command is being sent. Its turn begins, unless it is under way; equal reads
 * then join it if `share`. */
void requests_note_send(struct requests *requests, bool share);
bool requests_serve(const struct requests *requests, uint32_t turn);
/* Tells those whose turn it is where the answer that they are about to get may come from. */
void requests_note_origin(struct requests *requests, int64_t asked_ns, bool may_be_late);
void requests_finish(struct requests *requests, struct request *request,
                     const struct failure *failure, const struct bytes *data);
void requests_finish_turn(struct requests *requests, const struct failure *failure,
                          const struct bytes *data);
/* Spares requests to close the link. */
void requests_fail_all(struct requests *requests, const struct failure *failure, bool only_once);
/* Fails those whose time is up, and returns the next deadline. */
int64_t requests_expire(struct requests *requests, int64_t now_ns, const struct failure *trouble);

void exchange_note_bytes(struct queue *queue);
/* When the request that is ready may be sent. */
int64_t exchange_earliest_ns(struct queue *queue);
/* When the line has been quiet for so long that a fence for this command is no longer needed. */
int64_t exchange_in_step_ns(const struct queue *queue, const struct command *command);
void exchange_start(struct queue *queue, struct request *request);
void exchange_hear(struct queue *queue, struct bytes frame, bool is_stale);
void exchange_time_out(struct queue *queue);
/* Ends the exchange in flight, if any, with `failure` for whoever cannot try again. */
void exchange_break(struct queue *queue, const struct failure *failure);
/* The same, because the link has closed. */
void exchange_cut_off(struct queue *queue, const struct failure *failure);

void inbox_receive(struct queue *queue, struct bytes bytes);
void inbox_mark_stale(struct queue *queue);
void inbox_discard(struct queue *queue);

extern const struct link_events connection_events;
/* Works towards a link that is ready. Returns when to call it again. */
int64_t connection_pursue(struct queue *queue);
/* Returns when to call it again. */
int64_t connection_rest(struct queue *queue);
/* Returns how much of `input` it has consumed. */
size_t connection_greet(struct queue *queue, bool starting, struct bytes input);
/* When the connection can be trusted with this command. */
int64_t connection_earliest_ns(const struct queue *queue, const struct command *command);
void connection_note_answer(struct queue *queue);
void connection_note_silence(struct queue *queue);
void connection_close(struct queue *queue, const char *reason);
/* Deals with a failure that the protocol has reported. Returns whether there was one. */
bool connection_check_protocol(struct queue *queue);
