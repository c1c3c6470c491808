/* The library on our loop, and the listening socket. We accept connections ourselves, because the
 * library would leave those past its limit waiting without a word. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "http/client.h"
#include "link/tcp.h"

enum { CLOSING_TURNS = 3 };
#define CONNECTION_MEMORY_SIZE ((size_t)3 * HEAD_LIMIT)
/* A connection that has brought no whole request for this long gives way to a new one. */
#define GIVES_WAY_AFTER_NS SECOND_NS

static void take_turn(struct server *server) {
    mhd.MHD_run(server->daemon);
    MHD_UNSIGNED_LONG_LONG wait_ms = 0;
    bool has_more = mhd.MHD_get_timeout(server->daemon, &wait_ms) == MHD_YES;
    timer_start(server->loop, &server->next_turn,
                has_more ? loop_now_ns(server->loop) + (int64_t)wait_ms * MILLISECOND_NS
                         : NEVER_NS);
}

static void on_activity(struct watch *watch, int events) {
    (void)events;
    take_turn(CONTAINER_OF(watch, struct server, activity));
}

static void on_turn(struct job *job) {
    take_turn(CONTAINER_OF(job, struct server, turn));
}

static void on_next_turn(struct timer *timer) {
    take_turn(CONTAINER_OF(timer, struct server, next_turn));
}

static bool make_room(struct server *server) {
    if (server->client_count < CONNECTION_LIMIT)
        return true;
    int64_t stale_ns = loop_now_ns(server->loop) - GIVES_WAY_AFTER_NS;
    for (struct list *at = server->clients.next; at != &server->clients; at = at->next) {
        struct client *client = CONTAINER_OF(at, struct client, entry);
        if (client->exchange.phase < PHASE_ASKED && client->idle_since_ns <= stale_ns) {
            client_cut(client);
            return true;
        }
    }
    return false;
}

static void turn_away(int descriptor) {
    static const char body[] =
        LIMIT_ERROR("there are " TEXT_OF(CONNECTION_LIMIT) " connections already");
    char text[HEAD_LIMIT];
    /* Closing with its request unread would reset the connection. */
    (void)recv(descriptor, text, sizeof text, 0);
    int size =
        snprintf(text, sizeof text,
                 "HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nRetry-After: 1\r\n"
                 "Content-Type: application/json\r\nContent-Length: %zu\r\n\r\n%s",
                 strlen(body), body);
    (void)send(descriptor, text, (size_t)size, MSG_NOSIGNAL);
    close(descriptor);
}

static void on_enter(struct door *door, int descriptor, const struct address *peer) {
    struct server *server = CONTAINER_OF(door, struct server, door);
    job_schedule(server->loop, &server->turn);
    tcp_tune(descriptor);
    if (make_room(server))
        mhd.MHD_add_connection(server->daemon, descriptor, &peer->any, peer->size);
    else
        turn_away(descriptor);
}

int server_bind(struct server *server, struct address *address) {
    server_unbind(server);
    return door_bind(&server->door, server->loop, address);
}

int server_open(struct server *server) {
    return door_open(&server->door);
}

void server_unbind(struct server *server) {
    door_close(&server->door);
}

static int start_daemon(struct server *server) {
    errno = 0;
    // clang-format off
    server->daemon = mhd.MHD_start_daemon(
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME | MHD_USE_NO_LISTEN_SOCKET, 0, NULL, NULL,
        exchange_advance, server,
        MHD_OPTION_NOTIFY_CONNECTION, client_notify, server,
        MHD_OPTION_URI_LOG_CALLBACK, exchange_begin, server,
        MHD_OPTION_NOTIFY_COMPLETED, exchange_end, server,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_MEMORY_SIZE,
        MHD_OPTION_CONNECTION_LIMIT, 2U * CONNECTION_LIMIT, /* It counts those just cut off. */
        MHD_OPTION_END);
    // clang-format on
    if (!server->daemon)
        return errno ? errno : ENOTSUP;
    int events = mhd.MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
    return watch_start(server->loop, &server->activity, events, UV_READABLE);
}

struct server *server_new(struct loop *loop, struct server_owner *owner, struct failure *failure) {
    if (!mhd_load(failure))
        return NULL;
    struct server *server = malloc(sizeof *server);
    if (!server) {
        failure_set_errno(failure, CAUSE_SYSTEM, ENOMEM);
        return NULL;
    }
    *server = (struct server){
        .loop = loop, .owner = owner, .door.enter = on_enter, .activity.ready = on_activity};
    list_init(&server->clients);
    job_init(&server->turn, on_turn);
    timer_init(&server->next_turn, on_next_turn);
    int error = start_daemon(server);
    if (!error)
        return server;
    failure_set_errno(failure, CAUSE_SYSTEM, error);
    server_free(server);
    return NULL;
}

void server_free(struct server *server) {
    if (!server)
        return;
    server->is_closing = true;
    server_unbind(server);
    watch_stop(&server->activity);
    /* The library must not be stopped while a connection is suspended. */
    for (struct list *at = server->clients.next; at != &server->clients; at = at->next)
        client_resume(CONTAINER_OF(at, struct client, entry));
    if (server->daemon) {
        for (int turn = 0; turn < CLOSING_TURNS; turn++)
            mhd.MHD_run(server->daemon);
        mhd.MHD_stop_daemon(server->daemon);
    }
    job_cancel(&server->turn);
    timer_stop(server->loop, &server->next_turn);
    free(server);
}
