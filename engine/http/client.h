/* One connection to the server, and the request that is under way on it. Private to this folder. */
#pragma once

#include "base/blob.h"
#include "http/microhttpd_library.h"
#include "http/server.h"
#include "link/door.h"

/* docs/http.md states these. */
#define CONNECTION_LIMIT 256
#define HEAD_LIMIT 16384
#define BODY_LIMIT 65536
#define STREAM_BACKLOG_LIMIT ((size_t)512 << 10)
#define UNREAD_ANSWERS_LIMIT ((size_t)32 << 20)
/* To send a whole request, from the connection or the last answer; and to read an answer. */
#define PATIENCE_NS (30 * SECOND_NS)

#define DIGITS_OF(number) #number
#define TEXT_OF(limit) DIGITS_OF(limit)
#define LIMIT_ERROR(message) "{\"error\":{\"code\":\"limit\",\"message\":\"" message "\"}}\n"

struct server {
    struct loop *loop;
    struct server_owner *owner;
    struct MHD_Daemon *daemon;
    struct watch activity;
    struct job turn;
    struct timer next_turn;
    struct door door;
    struct list clients; /* Those not cut off, by when they last began to wait for a request. */
    unsigned client_count;
    size_t unread_bytes;
    int64_t last_id;
    bool is_closing;
};

enum phase { PHASE_HEAD, PHASE_BODY, PHASE_ASKED, PHASE_ANSWERED, PHASE_STREAMING };

struct exchange {
    enum phase phase;
    int64_t id;
    char *target;
    struct blob body;
    bool is_too_large;
    unsigned status;
    struct MHD_Response *response; /* Until it is queued. */
    size_t response_size;
    struct blob backlog;
    bool is_finished;
};

struct client {
    struct server *server;
    struct MHD_Connection *connection;
    struct list entry;
    int descriptor;
    char peer[INET6_ADDRSTRLEN];
    int64_t idle_since_ns;
    struct timer deadline;
    struct watch hang_up; /* The library does not watch a connection that is suspended. */
    bool is_suspended, is_cut;
    struct exchange exchange;
};

/* Starts to wait for the next request. */
void client_expect(struct client *client);
void client_suspend(struct client *client);
void client_resume(struct client *client);
/* Ends the connection. The library lets go of it in a later turn. */
void client_cut(struct client *client);
struct client *client_of(struct MHD_Connection *connection);

/* The library's callbacks. Each is given the server first. */
void client_notify(void *server, struct MHD_Connection *connection, void **context,
                   enum MHD_ConnectionNotificationCode code);
void *exchange_begin(void *server, const char *target, struct MHD_Connection *connection);
enum MHD_Result exchange_advance(void *server, struct MHD_Connection *connection, const char *path,
                                 const char *method, const char *version, const char *upload,
                                 size_t *upload_size, void **context);
void exchange_end(void *server, struct MHD_Connection *connection, void **context,
                  enum MHD_RequestTerminationCode code);

void exchange_clear(struct client *client);
