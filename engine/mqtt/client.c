#include "mqtt/client.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "loop/watch.h"
#include "mqtt/mosquitto_library.h"

enum { GREETING_MS = 10000, TICKS_PER_KEEP_ALIVE = 5, FIRST_REFUSAL = 0x80 };

struct mqtt_client {
    struct loop *loop;
    mqtt_listener *listener; /* NULL once nothing more is to be reported. */
    void *owner;
    struct dial *dial;
    struct mosquitto *instance;
    /* A copy of the library's, which closes its own without warning the watch. */
    int descriptor;
    struct watch watch;
    uv_timer_t tick; /* Runs in real time, whatever the loop's clock. */
    uint64_t tick_ms;
    struct failure failure;
    bool is_connected, takes_tags, takes_leave, is_in_library, is_freed;
};

static uint64_t tick_ms_of(int keep_alive_s) {
    return (uint64_t)keep_alive_s * 1000 / TICKS_PER_KEEP_ALIVE;
}

static void tell(struct mqtt_client *client, const struct mqtt_event *event) {
    if (client->listener)
        client->listener(client->owner, event);
}

static void disconnect(struct mqtt_client *client) {
    if (client->takes_leave && client->is_connected &&
        mosq.mosquitto_disconnect(client->instance) == 0)
        mosq.mosquitto_loop_write(client->instance, 1);
    uv_timer_stop(&client->tick);
    watch_stop(&client->watch);
    if (client->descriptor >= 0)
        close(client->descriptor);
    mosq.mosquitto_destroy(client->instance);
    client->instance = NULL;
    client->descriptor = -1;
    client->is_connected = false;
}

static void fail(struct mqtt_client *client, int code) {
    dial_note_error(&client->failure, code);
    disconnect(client);
    tell(client, &(struct mqtt_event){.kind = MQTT_CLOSED, .failure = &client->failure});
}

static void on_ready(struct watch *watch, int events);

/* Until the broker has accepted us, what is left to write waits for its half of the handshake,
 * and not for room in the socket. */
static int watch_socket(struct mqtt_client *client) {
    bool writes = client->is_connected && mosq.mosquitto_want_write(client->instance);
    client->watch.ready = on_ready;
    errno = watch_start(client->loop, &client->watch, client->descriptor,
                        UV_READABLE | (writes ? UV_WRITABLE : 0));
    return errno ? MOSQ_ERR_ERRNO : 0;
}

/* During a TLS handshake, the library takes a broken connection for one that is not ready yet. */
static bool has_hung_up(const struct mqtt_client *client) {
    char byte = 0;
    ssize_t size = recv(client->descriptor, &byte, 1, MSG_PEEK | MSG_DONTWAIT);
    return size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR);
}

static void drive(struct mqtt_client *client, bool reads) {
    if (!client->is_connected && has_hung_up(client)) {
        fail(client, MOSQ_ERR_CONN_LOST);
        return;
    }
    client->is_in_library = true;
    int code = reads ? mosq.mosquitto_loop_read(client->instance, 1) : 0;
    if (!code && !client->is_freed)
        code = mosq.mosquitto_loop_misc(client->instance);
    if (!code && !client->is_freed)
        code = mosq.mosquitto_loop_write(client->instance, 1);
    client->is_in_library = false;
    if (client->is_freed) {
        disconnect(client);
        return;
    }
    if (!code)
        code =
            mosq.mosquitto_socket(client->instance) < 0 ? MOSQ_ERR_CONN_LOST : watch_socket(client);
    if (code)
        fail(client, code);
}

/* A failed descriptor is read too, since a refusal may have come ahead of the reset. */
static void on_ready(struct watch *watch, int events) {
    drive(CONTAINER_OF(watch, struct mqtt_client, watch), events < 0 || (events & UV_READABLE));
}

static void on_tick(uv_timer_t *tick) {
    drive(tick->data, false);
}

static void on_greeting_overdue(uv_timer_t *tick) {
    struct mqtt_client *client = tick->data;
    failure_set(&client->failure, CAUSE_SILENCE, "it takes the connection, and says nothing");
    fail(client, MOSQ_ERR_KEEPALIVE);
}

static const struct failure *refusal(struct failure *failure, int reason) {
    if (reason < FIRST_REFUSAL)
        return NULL;
    bool is_denied = reason == MQTT_RC_NOT_AUTHORIZED || reason == MQTT_RC_BAD_USERNAME_OR_PASSWORD;
    failure_set(failure, is_denied ? CAUSE_DENIED : CAUSE_REJECTED, "it says: %s",
                mosq.mosquitto_reason_string(reason));
    return failure;
}

static void on_connect(struct mosquitto *instance, void *data, int reason, int flags,
                       const mosquitto_property *properties) {
    (void)instance, (void)flags;
    struct mqtt_client *client = data;
    if (reason == MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION)
        failure_set(&client->failure, CAUSE_REJECTED, "it does not speak MQTT 5");
    else
        refusal(&client->failure, reason);
    if (reason != 0 || client->is_connected)
        return;
    uint8_t takes_tags = 1;
    mosq.mosquitto_property_read_byte(properties, MQTT_PROP_SUBSCRIPTION_ID_AVAILABLE, &takes_tags,
                                      false);
    client->takes_tags = takes_tags;
    /* The library takes the broker's keep-alive over ours, but pings only when it is called. */
    uint16_t keep_alive_s = 0;
    mosq.mosquitto_property_read_int16(properties, MQTT_PROP_SERVER_KEEP_ALIVE, &keep_alive_s,
                                       false);
    if (keep_alive_s > 0)
        client->tick_ms = tick_ms_of(keep_alive_s);
    client->is_connected = true;
    uv_timer_start(&client->tick, on_tick, client->tick_ms, client->tick_ms);
    tell(client, &(struct mqtt_event){.kind = MQTT_CONNECTED});
}

/* `reason` is the broker's, or one of the library's codes. */
static void on_disconnect(struct mosquitto *instance, void *data, int reason) {
    (void)instance;
    struct mqtt_client *client = data;
    if (client->failure.cause == CAUSE_NONE && !refusal(&client->failure, reason))
        dial_note_error(&client->failure, reason ? reason : MOSQ_ERR_CONN_LOST);
}

static void answer(struct mqtt_client *client, int id, int reason) {
    struct failure failure;
    tell(client, &(struct mqtt_event){
                     .kind = MQTT_ANSWERED, .id = id, .failure = refusal(&failure, reason)});
}

static void on_publish(struct mosquitto *instance, void *data, int id, int reason,
                       const mosquitto_property *properties) {
    (void)instance, (void)properties;
    answer(data, id, reason);
}

static void on_subscribe(struct mosquitto *instance, void *data, int id, int count,
                         const int *reasons) {
    (void)instance;
    answer(data, id, count > 0 ? reasons[0] : MQTT_RC_UNSPECIFIED);
}

static void on_message(struct mosquitto *instance, void *data,
                       const struct mosquitto_message *message,
                       const mosquitto_property *properties) {
    (void)instance;
    struct mqtt_event event = {.kind = MQTT_MESSAGE,
                               .topic = message->topic,
                               .payload = bytes_of(message->payload, (size_t)message->payloadlen),
                               .is_retained = message->retain};
    while (properties && event.tag_count < MQTT_TAGS_AT_MOST) {
        properties =
            mosq.mosquitto_property_read_varint(properties, MQTT_PROP_SUBSCRIPTION_IDENTIFIER,
                                                &event.tags[event.tag_count], event.tag_count > 0);
        event.tag_count += properties != NULL;
    }
    tell(data, &event);
}

static void on_log(struct mosquitto *instance, void *data, int level, const char *line) {
    (void)instance;
    dial_note_log(&((struct mqtt_client *)data)->failure, level, line);
}

static void on_dialled(void *owner, struct mosquitto *instance, const struct failure *failure) {
    struct mqtt_client *client = owner;
    client->dial = NULL;
    client->instance = instance;
    if (!instance) {
        client->failure = *failure;
        fail(client, MOSQ_ERR_NO_CONN);
        return;
    }
    mosq.mosquitto_user_data_set(instance, client);
    mosq.mosquitto_log_callback_set(instance, on_log);
    mosq.mosquitto_connect_v5_callback_set(instance, on_connect);
    mosq.mosquitto_disconnect_callback_set(instance, on_disconnect);
    mosq.mosquitto_publish_v5_callback_set(instance, on_publish);
    mosq.mosquitto_subscribe_callback_set(instance, on_subscribe);
    mosq.mosquitto_message_v5_callback_set(instance, on_message);
    client->descriptor = fcntl(mosq.mosquitto_socket(instance), F_DUPFD_CLOEXEC, 0);
    if (client->descriptor < 0) {
        fail(client, MOSQ_ERR_ERRNO);
        return;
    }
    uv_timer_start(&client->tick, on_greeting_overdue, GREETING_MS, 0);
    drive(client, false);
}

struct mqtt_client *mqtt_open(struct loop *loop, const struct dial_settings *settings,
                              mqtt_listener *listener, void *owner, struct failure *failure) {
    struct mqtt_client *client = malloc(sizeof *client);
    if (!client) {
        failure_set_errno(failure, CAUSE_SYSTEM, ENOMEM);
        return NULL;
    }
    *client = (struct mqtt_client){
        .loop = loop,
        .listener = listener,
        .owner = owner,
        .descriptor = -1,
        .tick.data = client,
        .tick_ms = tick_ms_of(settings->keep_alive_s),
        .dial = dial_start(loop, settings, on_dialled, client, failure),
    };
    if (!client->dial) {
        free(client);
        return NULL;
    }
    uv_timer_init(&loop->uv, &client->tick);
    return client;
}

static int queued(struct mqtt_client *client, int code, int id, struct failure *failure) {
    if (!code)
        code = watch_socket(client);
    if (!code)
        return id;
    failure->cause = CAUSE_NONE;
    dial_note_error(failure, code);
    return 0;
}

int mqtt_publish(struct mqtt_client *client, const char *topic, struct bytes payload, bool retain,
                 struct failure *failure) {
    int id = 0;
    int code = MOSQ_ERR_NO_CONN;
    if (client->is_connected)
        code = mosq.mosquitto_publish(client->instance, &id, topic, (int)payload.size, payload.at,
                                      1, retain);
    return queued(client, code, id, failure);
}

int mqtt_subscribe(struct mqtt_client *client, const char *filter, uint32_t tag, bool keeps_retain,
                   struct failure *failure) {
    int id = 0;
    int code = client->is_connected ? 0 : MOSQ_ERR_NO_CONN;
    mosquitto_property *properties = NULL;
    if (!code && client->takes_tags)
        code =
            mosq.mosquitto_property_add_varint(&properties, MQTT_PROP_SUBSCRIPTION_IDENTIFIER, tag);
    if (!code)
        code = mosq.mosquitto_subscribe_v5(client->instance, &id, filter, 0,
                                           keeps_retain ? MQTT_SUB_OPT_RETAIN_AS_PUBLISHED : 0,
                                           properties);
    mosq.mosquitto_property_free_all(&properties);
    return queued(client, code, id, failure);
}

void mqtt_unsubscribe(struct mqtt_client *client, const char *filter) {
    if (client->is_connected && mosq.mosquitto_unsubscribe(client->instance, NULL, filter) == 0)
        watch_socket(client);
}

static void on_closed(uv_handle_t *tick) {
    free(tick->data);
}

void mqtt_free(struct mqtt_client *client, bool takes_leave) {
    if (!client)
        return;
    client->listener = NULL;
    client->is_freed = true;
    client->takes_leave = takes_leave;
    if (client->dial)
        dial_abandon(client->dial);
    if (!client->is_in_library)
        disconnect(client);
    uv_close((uv_handle_t *)&client->tick, on_closed);
}
