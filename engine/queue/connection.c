#include "queue/internal.h"

#define FIRST_BACK_OFF_NS (100 * MILLISECOND_NS)
#define LONGEST_BACK_OFF_NS (5 * SECOND_NS)
/* Somebody is waiting, and their deadline bounds the attempts. */
#define LONGEST_USER_BACK_OFF_NS (2 * SECOND_NS)
/* A port's lock cannot be waited for without blocking. */
#define BUSY_RETRY_NS (50 * MILLISECOND_NS)
/* A projector that admits one client turns us away until it has seen our last connection go. */
#define MAKE_WAY_NS (50 * MILLISECOND_NS)
/* A projector that hangs up after each answer has done so by then. */
#define HANG_UP_NS (40 * MILLISECOND_NS)

/* A gateway may keep a dead connection open, so after so many silences we make a new one. */
enum { GATEWAY_SILENCES_LIMIT = 2 };
/* A projector that hangs up after one answer probably always does. It may have been an accident,
 * so after so many connections we try again to keep one. */
enum { SINGLE_ANSWER_CONNECTIONS = 16 };

void connection_close(struct queue *queue, const char *reason) {
    struct connection *connection = &queue->connection;
    inbox_discard(queue);
    if (connection->state != CLOSED)
        queue_note(queue, QUEUE_CLOSED, bytes_of(NULL, 0), bytes_of_text(reason));
    link_close(queue->link);
    connection->state = CLOSED;
    connection->answers = connection->silences = 0;
    command_release(connection->prefix);
    connection->prefix = NULL;
    if (queue_is_session(queue))
        ledger_settle(&queue->ledger);
}

static void back_off(struct queue *queue, const struct failure *failure) {
    struct connection *connection = &queue->connection;
    queue->trouble = *failure;
    queue->misses++;
    connection->failed_ns = queue_now_ns(queue);
    if (failure->cause == CAUSE_BUSY) {
        connection->retry_ns = connection->failed_ns + BUSY_RETRY_NS;
        return;
    }
    connection->back_off_ns =
        earlier_ns(later_ns(2 * connection->back_off_ns, FIRST_BACK_OFF_NS), LONGEST_BACK_OFF_NS);
    connection->retry_ns = connection->failed_ns + connection->back_off_ns;
    requests_fail_all(&queue->requests, failure, true);
}

bool queue_is_hopeless(const struct queue *queue, enum cause cause) {
    bool is_missing = cause == CAUSE_NO_PORT || cause == CAUSE_UNKNOWN_HOST;
    if (queue->connection.ever_opened || (is_missing && queue->settings.awaits_port))
        return false;
    return is_missing || cause == CAUSE_NOT_SERIAL || cause == CAUSE_PERMISSION;
}

static void on_closed(void *owner, const struct failure *failure) {
    struct queue *queue = owner;
    struct connection *connection = &queue->connection;
    unsigned answers = connection->answers;
    exchange_cut_off(queue, failure);
    connection_close(queue, failure->detail[0] ? failure->detail : cause_name(failure->cause));
    if (queue_is_hopeless(queue, failure->cause))
        requests_fail_all(&queue->requests, failure, false);
    else if (answers == 0 || failure->cause != CAUSE_HUNG_UP)
        back_off(queue, failure);
    else if (answers == 1 && queue_is_session(queue))
        connection->closes_left = SINGLE_ANSWER_CONNECTIONS;
    queue_advance(queue);
}

bool connection_check_protocol(struct queue *queue) {
    if (queue->protocol->failure.cause == CAUSE_NONE)
        return false;
    struct failure failure = queue->protocol->failure;
    queue->protocol->failure.cause = CAUSE_NONE;
    if (queue->connection.state == GREETING) {
        requests_fail_all(&queue->requests, &failure, false);
        connection_close(queue, cause_name(failure.cause));
    } else {
        struct request *next = requests_next(&queue->requests);
        if (queue->exchange.command && queue->exchange.turn == 0 && next && next->command)
            requests_finish(&queue->requests, next, &failure, NULL); /* The fence was for it. */
        else
            requests_finish_turn(&queue->requests, &failure, NULL);
        queue->trouble = failure;
        inbox_discard(queue);
    }
    return true;
}

size_t connection_greet(struct queue *queue, bool starting, struct bytes input) {
    struct connection *connection = &queue->connection;
    struct greeting greeting = queue->protocol->greet(queue->protocol, starting, input);
    if (connection_check_protocol(queue))
        return 0;
    queue->hides_strays |= greeting.say.size > 0 || greeting.prefix.size > 0;
    if (greeting.say.size > 0) {
        queue_note(queue, QUEUE_SENT, bytes_of(NULL, 0), bytes_of_text("greeting"));
        link_write(queue->link, greeting.say);
    }
    if (starting || greeting.say.size > 0)
        connection->greeting_due_ns = queue_now_ns(queue) + queue->settings.probes[0]->timeout_ns;
    if (greeting.finished) {
        connection->state = READY;
        if (greeting.prefix.size > 0 && greeting.prefix.size <= FRAME_LIMIT)
            connection->prefix = command_new(&(struct command){.wire = greeting.prefix});
    }
    return greeting.consumed;
}

static void on_opened(void *owner) {
    struct queue *queue = owner;
    struct connection *connection = &queue->connection;
    connection->state = queue->protocol->greet ? GREETING : READY;
    connection->ever_opened = true;
    connection->used_ns = queue_now_ns(queue);
    if (queue->trouble.cause < CAUSE_HUNG_UP)
        queue->trouble.cause = CAUSE_NONE;
    queue_note(queue, QUEUE_OPENED, bytes_of(NULL, 0), bytes_of(NULL, 0));
    if (connection->state == GREETING)
        connection_greet(queue, true, bytes_of(NULL, 0));
    queue_advance(queue);
}

static void on_received(void *owner, struct bytes bytes) {
    inbox_receive(owner, bytes);
    queue_advance(owner);
}

const struct link_events connection_events = {on_opened, on_received, on_closed};

int64_t connection_pursue(struct queue *queue) {
    struct connection *connection = &queue->connection;
    int64_t now_ns = queue_now_ns(queue);
    if (connection->state == GREETING) {
        if (now_ns < connection->greeting_due_ns)
            return connection->greeting_due_ns;
        struct failure failure = {.cause = queue->inbox.size > 0 ? CAUSE_GARBLED : CAUSE_SILENCE};
        connection_close(queue, "no greeting");
        back_off(queue, &failure);
        return now_ns;
    }
    if (connection->state == OPENING)
        return NEVER_NS;
    int64_t retry_ns = connection->retry_ns;
    if (!requests_next(&queue->requests)->background)
        retry_ns = earlier_ns(retry_ns, connection->failed_ns + LONGEST_USER_BACK_OFF_NS);
    if (now_ns < retry_ns)
        return retry_ns;
    if (now_ns >= connection->used_ns + queue->settings.idle_ns)
        connection->closes_left = 0;
    if (queue->trouble.cause == CAUSE_NONE && queue->settings.carrier != CARRIER_SERIAL)
        failure_set(&queue->trouble, CAUSE_NO_ROUTE, "still connecting");
    connection->state = OPENING;
    link_open(queue->link);
    return NEVER_NS;
}

int64_t connection_rest(struct queue *queue) {
    struct connection *connection = &queue->connection;
    if (!queue_is_session(queue) || connection->state < GREETING)
        return NEVER_NS;
    int64_t release_ns = connection->used_ns + queue->settings.idle_ns;
    if (connection->may_rest)
        release_ns = earlier_ns(release_ns, connection->wanted_until_ns);
    if (queue_now_ns(queue) < release_ns)
        return release_ns;
    connection_close(queue, "idle");
    return NEVER_NS;
}

/* A key that crosses a hang-up is lost without a sign. One that takes no fence to find out waits.
 */
int64_t connection_earliest_ns(const struct queue *queue, const struct command *command) {
    const struct connection *connection = &queue->connection;
    if (!command->unfenced || connection->answers != 1 || !queue_is_session(queue))
        return 0;
    return connection->first_answer_ns + HANG_UP_NS;
}

void connection_note_answer(struct queue *queue) {
    struct connection *connection = &queue->connection;
    if (connection->answers == 0)
        connection->first_answer_ns = queue_now_ns(queue);
    connection->answers += connection->answers < 2;
    connection->silences = 0;
    connection->back_off_ns = connection->retry_ns = 0;
    if (connection->closes_left > 0) {
        connection->closes_left--;
        connection_close(queue, "it takes one request at a time");
    }
}

void connection_note_silence(struct queue *queue) {
    bool is_gateway = queue->settings.carrier == CARRIER_GATEWAY;
    struct connection *connection = &queue->connection;
    if (is_gateway && ++connection->silences >= GATEWAY_SILENCES_LIMIT)
        connection_close(queue, "silent");
    if (!queue_is_session(queue))
        return;
    connection_close(queue, "silent");
    connection->failed_ns = queue_now_ns(queue);
    connection->retry_ns = connection->failed_ns + MAKE_WAY_NS;
}
