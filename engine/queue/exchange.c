#include "base/invariant.h"
#include "queue/internal.h"

enum {
    /* After so many sends, a command that is ignored while fences are answered is given up. */
    IGNORED_SENDS_LIMIT = 4,
    LINE_ERRORS_LIMIT = 3,
    /* Late answers get their gap, but a chattering projector cannot keep us quiet for ever. */
    LATE_GAPS_LIMIT = 4,
    /* A line drains for one time-out per answer owed, up to so many, and for so many frames. */
    DRAIN_TIMEOUTS_LIMIT = 3,
    DRAIN_FRAMES_LIMIT = 16,
};

static const struct bytes nothing;

void exchange_note_bytes(struct queue *queue) {
    queue->exchange.heard_bytes = true;
    if (queue->exchange.command || queue->ledger.count > 0)
        queue->maybe_answered_ns = queue_now_ns(queue);
}

int64_t exchange_earliest_ns(struct queue *queue) {
    int64_t wanted_ns = queue->maybe_answered_ns + queue->last_gap_ns;
    if (wanted_ns <= queue->quiet_until_ns)
        return queue->quiet_until_ns;
    if (queue->held_ns == 0)
        queue->held_ns = queue_now_ns(queue);
    int64_t limit_ns = queue->held_ns + LATE_GAPS_LIMIT * queue->last_gap_ns;
    return later_ns(queue->quiet_until_ns, earlier_ns(wanted_ns, limit_ns));
}

static void write_command(struct queue *queue, const struct command *command) {
    struct command *prefix = queue->connection.prefix;
    if (!prefix) {
        link_write(queue->link, command->wire);
        return;
    }
    uint8_t joined[2 * FRAME_LIMIT];
    uint8_t *end = bytes_copy(bytes_copy(joined, prefix->wire), command->wire);
    link_write(queue->link, bytes_of(joined, (size_t)(end - joined)));
    command_release(prefix);
    queue->connection.prefix = NULL;
}

static void forget_cut_off(struct queue *queue) {
    command_release(queue->cut_off.command);
    queue->cut_off.command = NULL;
}

static void send_command(struct queue *queue, struct command *command, uint32_t turn,
                         bool is_fence) {
    forget_cut_off(queue);
    inbox_mark_stale(queue);
    queue_note(queue, QUEUE_SENT, command->secret ? nothing : command->wire, command->label);
    write_command(queue, command);
    int64_t left_ns = queue_now_ns(queue) + (int64_t)command->wire.size * queue->settings.byte_ns;
    queue->exchange = (struct exchange){.command = command_retain(command),
                                        .turn = turn,
                                        .is_fence = is_fence,
                                        .sent_ns = queue_now_ns(queue),
                                        .due_ns = left_ns + command->timeout_ns};
    queue->hides_strays |= command->secret;
    queue->held_ns = 0;
    queue->last_gap_ns = command->gap_ns;
    queue->quiet_until_ns = left_ns + command->gap_ns;
}

/* A session that has given one answer may be closing just now. That costs a read only a retry, but
 * would leave the fate of a key unknown. */
static bool may_be_closing(const struct queue *queue, const struct command *command) {
    return queue_is_session(queue) && !command->repeatable && !command->unfenced &&
           queue->connection.answers == 1;
}

static bool needs_fence(const struct queue *queue, const struct command *command) {
    const struct requests *requests = &queue->requests;
    const struct ledger *ledger = &queue->ledger;
    if (ledger->count == 0 || (command->unfenced && !(command->patient && ledger->is_overdue)))
        return false;
    bool is_retry = requests_serve(requests, requests->turn);
    return !is_retry || !ledger_owes_only(ledger, requests->turn);
}

int64_t exchange_in_step_ns(const struct queue *queue, const struct command *command) {
    if (!needs_fence(queue, command) || !ledger_needs_quiet(&queue->ledger))
        return 0;
    return queue->connection.used_ns + ledger_fence(&queue->ledger)->timeout_ns;
}

void exchange_start(struct queue *queue, struct request *request) {
    struct requests *requests = &queue->requests;
    struct command *command = request->command;
    if (!request->background)
        queue->connection.wanted_until_ns = queue_now_ns(queue) + queue->settings.idle_ns;
    if (needs_fence(queue, command) && ledger_needs_quiet(&queue->ledger))
        ledger_settle(&queue->ledger);
    bool is_fence = needs_fence(queue, command);
    if (is_fence || may_be_closing(queue, command)) {
        struct command *fence = ledger_fence(&queue->ledger);
        if (!command_is_same_read(fence, command)) {
            send_command(queue, fence, 0, true);
            return;
        }
    }
    requests_note_send(requests, queue->ledger.count == 0);
    send_command(queue, command, requests->turn, is_fence);
    if (request->left)
        request->left(request);
}

/* The caller releases the command. */
static struct exchange take_exchange(struct queue *queue) {
    struct exchange exchange = queue->exchange;
    queue->exchange.command = NULL;
    queue->connection.used_ns = queue_now_ns(queue);
    return exchange;
}

/* A request whose own sends go unanswered, while fences are answered, is given up. */
static void note_other_answered(struct queue *queue, const struct exchange *exchange) {
    struct requests *requests = &queue->requests;
    requests->others_answered = true;
    if (exchange->is_fence && requests->sends >= IGNORED_SENDS_LIMIT)
        requests_finish_turn(requests, &(struct failure){.cause = CAUSE_IGNORED}, NULL);
}

static void settle_turn(struct queue *queue, const struct exchange *exchange,
                        const struct reply *reply) {
    struct requests *requests = &queue->requests;
    enum cause cause = reply->refusal.cause;
    bool is_served = requests_serve(requests, exchange->turn);
    struct debt origin =
        ledger_note_answer(&queue->ledger, exchange->command, exchange->turn, exchange->sent_ns);
    if (cause == CAUSE_DENIED) {
        requests_fail_all(requests, &reply->refusal, false);
    } else if (!is_served) {
        note_other_answered(queue, exchange);
    } else if (origin.turn != exchange->turn) {
        requests->sends--; /* It has only been a fence. */
    } else if (cause == CAUSE_NONE) {
        /* Noise alone can provoke a line error, and then both sends are answered. */
        if (requests->line_errors > 0)
            ledger_note_unanswered(&queue->ledger, exchange->command, exchange->turn,
                                   exchange->sent_ns);
        requests_note_origin(requests, origin.sent_ns, origin.sent_ns != exchange->sent_ns);
        /* Whoever is told first may use the protocol, which would overwrite its own copy. */
        uint8_t copy[FRAME_LIMIT];
        INVARIANT(reply->data.size <= sizeof copy);
        struct bytes data = bytes_of(copy, (size_t)(bytes_copy(copy, reply->data) - copy));
        requests_finish_turn(requests, NULL, &data);
    } else if (cause == CAUSE_LINE_ERROR && exchange->command->repeatable &&
               ++requests->line_errors < LINE_ERRORS_LIMIT) {
        queue->trouble = reply->refusal;
    } else {
        requests_finish_turn(requests, &reply->refusal, NULL);
    }
}

static void accept_answer(struct queue *queue, struct bytes frame, const struct reply *reply) {
    struct exchange exchange = take_exchange(queue);
    enum cause cause = reply->refusal.cause;
    bool secret = exchange.command->secret;
    queue->requests.progress_ns = queue_now_ns(queue);
    /* A command that has been answered has left, however soon. A gap is still kept in full. */
    if (exchange.command->gap_ns == 0)
        queue->quiet_until_ns = earlier_ns(queue->quiet_until_ns, queue_now_ns(queue));
    if (cause == CAUSE_NONE)
        queue_note(queue, QUEUE_ANSWERED, secret ? nothing : frame, secret ? nothing : reply->data);
    else
        queue_note(queue, QUEUE_REFUSED, secret ? nothing : frame,
                   bytes_of_text(reply->refusal.detail));
    queue->trouble.cause = CAUSE_NONE;
    const struct command *watched = queue->watch.read;
    if (watched && cause == CAUSE_NONE && command_is_same_read(exchange.command, watched))
        queue->watch.overhear(queue->watch.listener, reply->data);
    settle_turn(queue, &exchange, reply);
    queue->hides_strays = secret || (queue->hides_strays && queue->ledger.count > 0);
    command_release(exchange.command);
    if (cause == CAUSE_DENIED && queue_is_session(queue))
        connection_close(queue, "denied");
    else
        connection_note_answer(queue);
}

/* Out of step, a frame is believed only as far as it names what it answers. A refusal does not,
 * and nor does the acknowledgement of a key. */
static bool is_credible(struct queue *queue, const struct reply *reply) {
    struct exchange *exchange = &queue->exchange;
    enum cause cause = reply->refusal.cause;
    if (queue->ledger.count == 0 || cause == CAUSE_DENIED)
        return true;
    if (exchange->is_fence && cause != CAUSE_NONE) {
        exchange->heard_refusal = true;
        return false;
    }
    return !exchange->command->unfenced;
}

/* An answer that names nothing may be a late one, with the fence's own still to come. So it is not
 * believed, and the fence lasts until the line has drained: until nothing has come for a while. */
static void drain(struct queue *queue) {
    struct exchange *exchange = &queue->exchange;
    int64_t timeouts = earlier_ns(queue->ledger.misses, DRAIN_TIMEOUTS_LIMIT);
    if (++exchange->drained <= DRAIN_FRAMES_LIMIT)
        exchange->due_ns = queue_now_ns(queue) + timeouts * exchange->command->timeout_ns;
    if (exchange->drained == 1)
        queue->requests.progress_ns = queue_now_ns(queue);
    queue->requests.others_answered = true;
}

static bool has_drained(const struct queue *queue) {
    const struct exchange *exchange = &queue->exchange;
    return exchange->drained > 0 && exchange->drained <= DRAIN_FRAMES_LIMIT &&
           queue_now_ns(queue) >= exchange->due_ns;
}

/* A request that was its own fence is then sent again. */
static void end_drain(struct queue *queue) {
    struct exchange exchange = take_exchange(queue);
    ledger_settle(&queue->ledger);
    if (exchange.turn == 0 && queue->requests.sends >= IGNORED_SENDS_LIMIT)
        requests_finish_turn(&queue->requests, &(struct failure){.cause = CAUSE_IGNORED}, NULL);
    command_release(exchange.command);
}

static bool is_doubtful_fence(struct queue *queue, struct bytes frame, const struct reply *reply) {
    struct protocol *protocol = queue->protocol;
    return queue->exchange.is_fence && queue->ledger.count > 0 &&
           reply->refusal.cause == CAUSE_NONE && protocol->is_anonymous &&
           protocol->is_anonymous(protocol, queue->exchange.command, frame);
}

/* The refusal may be the fence's own, and then no other fence could tell more. */
static bool is_only_probe_refused(const struct queue *queue) {
    return queue->exchange.heard_refusal && !queue->settings.probes[1];
}

static void drop(struct queue *queue, struct bytes frame) {
    const struct command *read = queue->watch.read;
    struct reply reply = {.data = nothing};
    if (read && queue->protocol->decode(queue->protocol, read, frame, &reply) &&
        reply.refusal.cause == CAUSE_NONE)
        queue->watch.overhear(queue->watch.listener, reply.data);
    queue_note(queue, QUEUE_DROPPED, queue->hides_strays ? nothing : frame, nothing);
}

void exchange_hear(struct queue *queue, struct bytes frame, bool is_stale) {
    const struct command *command = queue->exchange.command, *awaited = queue->cut_off.command;
    if (awaited && queue->protocol->decode(queue->protocol, awaited, frame, &(struct reply){0}))
        forget_cut_off(queue);
    if (command && !is_stale) {
        struct reply reply;
        reply.data = nothing;
        reply.refusal.cause = CAUSE_NONE;
        if (queue->protocol->decode(queue->protocol, command, frame, &reply) &&
            is_credible(queue, &reply)) {
            if (!is_doubtful_fence(queue, frame, &reply)) {
                accept_answer(queue, frame, &reply);
                return;
            }
            drain(queue);
        } else if (queue->exchange.drained > 0 || is_only_probe_refused(queue)) {
            drain(queue);
        }
    }
    drop(queue, frame);
}

void exchange_break(struct queue *queue, const struct failure *failure) {
    if (!queue->exchange.command)
        return;
    struct exchange exchange = take_exchange(queue);
    ledger_note_unanswered(&queue->ledger, exchange.command, exchange.turn, exchange.sent_ns);
    if (!exchange.command->repeatable && requests_serve(&queue->requests, exchange.turn))
        requests_finish_turn(&queue->requests, failure, NULL);
    command_release(exchange.command);
}

void exchange_cut_off(struct queue *queue, const struct failure *failure) {
    if (!queue->exchange.command)
        return;
    queue->maybe_answered_ns = queue_now_ns(queue); /* Its answer may have gone with the link. */
    if (!queue_is_session(queue)) {
        queue->cut_off = queue->exchange;
        command_retain(queue->cut_off.command);
    }
    exchange_break(queue, failure);
}

/* Spares the keys that are meant for a projector that answers nothing. */
static void fail_single_tries_in(struct queue *queue, struct list *list) {
    for (struct list *entry = list->next; entry != list;) {
        struct request *request = CONTAINER_OF(entry, struct request, entry);
        const struct command *command = request->command;
        entry = entry->next;
        if (request->once && command && (!command->unfenced || command->patient))
            requests_finish(&queue->requests, request, &queue->trouble, NULL);
    }
}

/* Silence on one request says nothing of the others; on a fence it does. */
static void fail_single_tries(struct queue *queue, bool was_fence) {
    fail_single_tries_in(queue, &queue->requests.serving);
    if (was_fence) {
        fail_single_tries_in(queue, &queue->requests.users);
        fail_single_tries_in(queue, &queue->requests.background);
    }
}

void exchange_time_out(struct queue *queue) {
    if (has_drained(queue)) {
        end_drain(queue);
        return;
    }
    struct exchange exchange = queue->exchange;
    queue_note(queue, QUEUE_UNANSWERED, nothing, exchange.command->label);
    if (exchange.command->optional) {
        if (requests_serve(&queue->requests, exchange.turn))
            requests_finish_turn(&queue->requests, NULL, NULL);
        exchange_break(queue, NULL);
        queue->requests.progress_ns = queue_now_ns(queue);
        return;
    }
    queue->trouble =
        (struct failure){.cause = exchange.heard_bytes ? CAUSE_GARBLED : CAUSE_SILENCE};
    queue->misses += !exchange.heard_refusal;
    exchange_break(queue, &queue->trouble);
    if (exchange.is_fence)
        queue->requests.sends = 0; /* It is not this request alone that goes unanswered. */
    if (!exchange.heard_refusal)
        fail_single_tries(queue, exchange.is_fence);
    connection_note_silence(queue);
}
