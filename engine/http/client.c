#include "http/client.h"

#include <stdlib.h>

struct client *client_of(struct MHD_Connection *connection) {
    return mhd.MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)
        ->socket_context;
}

void client_expect(struct client *client) {
    if (client->is_cut)
        return;
    struct server *server = client->server;
    list_remove(&client->entry);
    list_insert_before(&server->clients, &client->entry);
    client->idle_since_ns = loop_now_ns(server->loop);
    timer_start(server->loop, &client->deadline, client->idle_since_ns + PATIENCE_NS);
}

void client_suspend(struct client *client) {
    client->is_suspended = true;
    mhd.MHD_suspend_connection(client->connection);
    /* Should this fail, a later write finds that the client has gone. */
    watch_start(client->server->loop, &client->hang_up, client->descriptor, UV_DISCONNECT);
}

void client_resume(struct client *client) {
    if (!client->is_suspended)
        return;
    client->is_suspended = false;
    watch_stop(&client->hang_up);
    mhd.MHD_resume_connection(client->connection);
    job_schedule(client->server->loop, &client->server->turn);
}

static void strike_off(struct client *client) {
    client->is_cut = true;
    client->server->client_count--;
    list_remove(&client->entry);
    timer_stop(client->server->loop, &client->deadline);
}

void client_cut(struct client *client) {
    if (client->is_cut)
        return;
    strike_off(client);
    if (client->exchange.phase >= PHASE_ANSWERED) { /* Or the system would keep what is unread. */
        struct linger discard = {.l_onoff = 1};
        setsockopt(client->descriptor, SOL_SOCKET, SO_LINGER, &discard, sizeof discard);
    }
    shutdown(client->descriptor, SHUT_RDWR);
    client_resume(client);
}

static void on_deadline(struct timer *timer) {
    client_cut(CONTAINER_OF(timer, struct client, deadline));
}

static void on_hang_up(struct watch *watch, int events) {
    (void)events;
    client_cut(CONTAINER_OF(watch, struct client, hang_up));
}

static struct client *client_new(struct server *server, struct MHD_Connection *connection) {
    struct client *client = calloc(1, sizeof *client);
    if (!client)
        return NULL;
    client->server = server;
    client->connection = connection;
    client->descriptor =
        mhd.MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    const struct sockaddr *peer =
        mhd.MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
    uv_ip_name(peer, client->peer, sizeof client->peer);
    client->hang_up.ready = on_hang_up;
    timer_init(&client->deadline, on_deadline);
    list_init(&client->entry);
    server->client_count++;
    client_expect(client);
    return client;
}

void client_notify(void *server, struct MHD_Connection *connection, void **context,
                   enum MHD_ConnectionNotificationCode code) {
    if (code == MHD_CONNECTION_NOTIFY_STARTED) {
        *context = client_new(server, connection);
        return;
    }
    struct client *client = *context;
    if (!client)
        return;
    if (!client->is_cut)
        strike_off(client);
    exchange_clear(client);
    free(client);
    *context = NULL;
}
