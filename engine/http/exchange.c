/* A request's way from its first line to the end of its answer. */
#include <stdlib.h>

#include "http/client.h"

enum { STREAM_BLOCK_SIZE = 4096, STREAM_SOCKET_BUFFER_SIZE = 64 << 10 };

static struct client *find(struct server *server, int64_t id, enum phase phase) {
    for (struct list *at = server->clients.previous; at != &server->clients; at = at->previous) {
        struct client *client = CONTAINER_OF(at, struct client, entry);
        if (client->exchange.id == id)
            return client->exchange.phase == phase ? client : NULL;
    }
    return NULL;
}

static void hold_answer(struct client *client, unsigned status, const char *const *headers,
                        struct MHD_Response *response) {
    for (; response && *headers; headers += 2) {
        if (mhd.MHD_add_response_header(response, headers[0], headers[1]) == MHD_NO) {
            mhd.MHD_destroy_response(response);
            response = NULL;
        }
    }
    if (!response) {
        client_cut(client);
        return;
    }
    client->exchange.status = status;
    client->exchange.response = response;
    client_resume(client);
}

static void answer(struct client *client, unsigned status, const char *const *headers,
                   struct bytes body) {
    struct server *server = client->server;
    client->exchange.phase = PHASE_ANSWERED;
    client->exchange.response_size = body.size;
    server->unread_bytes += body.size;
    timer_start(server->loop, &client->deadline, loop_now_ns(server->loop) + PATIENCE_NS);
    hold_answer(
        client, status, headers,
        mhd.MHD_create_response_from_buffer(body.size, (void *)body.at, MHD_RESPMEM_MUST_COPY));
}

static void refuse(struct client *client, unsigned status, const char *body) {
    static const char *const headers[] = {"Content-Type", "application/json", NULL};
    answer(client, status, headers, bytes_of_text(body));
}

static void refuse_body(struct client *client) {
    refuse(client, MHD_HTTP_CONTENT_TOO_LARGE,
           LIMIT_ERROR("a body may have at most " TEXT_OF(BODY_LIMIT) " bytes"));
}

static ssize_t read_stream(void *context, uint64_t position, char *to, size_t room) {
    (void)position;
    struct client *client = context;
    struct blob *backlog = &client->exchange.backlog;
    size_t size = backlog->size < room ? backlog->size : room;
    if (client->is_cut)
        return MHD_CONTENT_READER_END_WITH_ERROR;
    if (size > 0) {
        bytes_copy((uint8_t *)to, bytes_of(backlog->at, size));
        bytes_copy(backlog->at, bytes_after(blob_bytes(backlog), size));
        backlog->size -= size;
        return (ssize_t)size;
    }
    if (client->exchange.is_finished || client->server->is_closing)
        return MHD_CONTENT_READER_END_OF_STREAM;
    blob_clear(backlog);
    client_suspend(client);
    return 0;
}

static void begin_stream(struct client *client, unsigned status, const char *const *headers) {
    int size = STREAM_SOCKET_BUFFER_SIZE; /* It would grow to megabytes for one who never reads. */
    setsockopt(client->descriptor, SOL_SOCKET, SO_SNDBUF, &size, sizeof size);
    client->exchange.phase = PHASE_STREAMING;
    hold_answer(client, status, headers,
                mhd.MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, STREAM_BLOCK_SIZE,
                                                      read_stream, client, NULL));
}

const char *server_header(struct server *server, int64_t id, const char *name) {
    struct client *client = find(server, id, PHASE_ASKED);
    return client ? mhd.MHD_lookup_connection_value(client->connection, MHD_HEADER_KIND, name)
                  : NULL;
}

void server_respond(struct server *server, int64_t id, unsigned status, const char *const *headers,
                    const struct bytes *body) {
    struct client *client = find(server, id, PHASE_ASKED);
    if (!client)
        return;
    if (!body)
        begin_stream(client, status, headers);
    else if (body->size > BODY_LIMIT && server->unread_bytes + body->size > UNREAD_ANSWERS_LIMIT)
        refuse(client, MHD_HTTP_SERVICE_UNAVAILABLE,
               LIMIT_ERROR("too many large answers are waiting to be read"));
    else
        answer(client, status, headers, *body);
}

void server_write(struct server *server, int64_t id, struct bytes bytes) {
    struct client *client = find(server, id, PHASE_STREAMING);
    if (!client || client->exchange.is_finished)
        return;
    if (blob_append(&client->exchange.backlog, bytes, STREAM_BACKLOG_LIMIT))
        client_resume(client);
    else
        client_cut(client);
}

void server_finish(struct server *server, int64_t id) {
    struct client *client = find(server, id, PHASE_STREAMING);
    if (!client)
        return;
    client->exchange.is_finished = true;
    timer_start(server->loop, &client->deadline, loop_now_ns(server->loop) + PATIENCE_NS);
    client_resume(client);
}

void *exchange_begin(void *server, const char *target, struct MHD_Connection *connection) {
    (void)server;
    struct client *client = client_of(connection);
    if (!client)
        return NULL;
    exchange_clear(client);
    client->exchange.target = strdup(target ? target : "");
    return client;
}

static void check_head(struct client *client) {
    struct MHD_Connection *connection = client->connection;
    size_t size = mhd.MHD_get_connection_info(connection, MHD_CONNECTION_INFO_REQUEST_HEADER_SIZE)
                      ->header_size;
    const char *length =
        mhd.MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Content-Length");
    if (size > HEAD_LIMIT)
        refuse(client, MHD_HTTP_REQUEST_HEADER_FIELDS_TOO_LARGE,
               LIMIT_ERROR("the address and headers may have " TEXT_OF(HEAD_LIMIT) " bytes"));
    else if (length && strtoull(length, NULL, 10) > BODY_LIMIT)
        refuse_body(client);
    else
        client->exchange.phase = PHASE_BODY;
}

static void ask(struct client *client, const char *method) {
    struct server *server = client->server;
    struct exchange *exchange = &client->exchange;
    exchange->phase = PHASE_ASKED;
    exchange->id = ++server->last_id;
    timer_stop(server->loop, &client->deadline);
    struct server_request request = {exchange->id, method, exchange->target, client->peer,
                                     blob_bytes(&exchange->body)};
    server->owner->requested(server->owner, &request);
    blob_clear(&exchange->body);
}

/* Called for the head, for each piece of the body, for the end, and again after a suspension. */
enum MHD_Result exchange_advance(void *server, struct MHD_Connection *connection, const char *path,
                                 const char *method, const char *version, const char *upload,
                                 size_t *upload_size, void **context) {
    (void)server, (void)path, (void)version;
    struct client *client = *context;
    if (!client || client->is_cut || !client->exchange.target)
        return MHD_NO;
    struct exchange *exchange = &client->exchange;
    if (client->server->is_closing && !exchange->response)
        return MHD_NO;
    if (exchange->phase == PHASE_HEAD) {
        check_head(client);
    } else if (*upload_size > 0) { /* The library takes no answer in the middle of a body. */
        if (!blob_append(&exchange->body, bytes_of(upload, *upload_size), BODY_LIMIT))
            exchange->is_too_large = true;
        *upload_size = 0;
    } else if (exchange->phase == PHASE_BODY && exchange->is_too_large) {
        refuse_body(client);
    } else if (exchange->phase == PHASE_BODY) {
        ask(client, method);
    }
    if (client->is_cut)
        return MHD_NO;
    if (exchange->phase == PHASE_ASKED)
        client_suspend(client);
    if (!exchange->response)
        return MHD_YES;
    struct MHD_Response *response = exchange->response;
    exchange->response = NULL;
    enum MHD_Result result = mhd.MHD_queue_response(connection, exchange->status, response);
    mhd.MHD_destroy_response(response);
    return result;
}

void exchange_clear(struct client *client) {
    struct server *server = client->server;
    struct exchange ended = client->exchange;
    client->exchange = (struct exchange){0};
    server->unread_bytes -= ended.response_size;
    free(ended.target);
    blob_clear(&ended.body);
    blob_clear(&ended.backlog);
    if (ended.response)
        mhd.MHD_destroy_response(ended.response);
    if ((ended.phase == PHASE_ASKED || ended.phase == PHASE_STREAMING) && !server->is_closing)
        server->owner->left(server->owner, ended.id);
}

void exchange_end(void *server, struct MHD_Connection *connection, void **context,
                  enum MHD_RequestTerminationCode code) {
    (void)server, (void)connection, (void)code;
    struct client *client = *context;
    if (!client)
        return;
    exchange_clear(client);
    client_expect(client);
}
