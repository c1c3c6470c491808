#include "mqtt/dial.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "loop/thread.h"
#include "mqtt/mosquitto_library.h"

#define SYSTEM_AUTHORITIES "/etc/ssl/certs"

struct dial {
    uv_async_t done;
    uv_thread_t thread;
    dial_ended *ended; /* NULL once it is abandoned. */
    void *owner;
    /* The thread's, until it has been joined: */
    struct mosquitto *instance;
    struct failure failure;
    int code, port, keep_alive_s;
    char host[];
};

void dial_note_log(struct failure *failure, int level, const char *line) {
    if (level == MOSQ_LOG_ERR && failure->cause == CAUSE_NONE)
        failure_set(failure, CAUSE_SYSTEM, "%s", line);
}

void dial_note_error(struct failure *failure, int code) {
    if (failure->cause != CAUSE_NONE)
        return;
    if (code == MOSQ_ERR_ERRNO)
        failure_set_errno(failure, CAUSE_SYSTEM, errno);
    else if (code == MOSQ_ERR_EAI)
        failure_set(failure, CAUSE_UNKNOWN_HOST, "its name cannot be looked up");
    else if (code == MOSQ_ERR_CONN_LOST || code == MOSQ_ERR_NO_CONN)
        failure_set(failure, CAUSE_HUNG_UP, "it has closed the connection");
    else if (code == MOSQ_ERR_KEEPALIVE)
        failure_set(failure, CAUSE_SILENCE, "it has stopped answering");
    else
        failure_set(failure, CAUSE_SYSTEM, "%s", mosq.mosquitto_strerror(code));
}

static void on_log(struct mosquitto *instance, void *data, int level, const char *line) {
    (void)instance;
    dial_note_log(&((struct dial *)data)->failure, level, line);
}

/* Without this, OpenSSL would ask at the terminal. */
static int refuse_passphrase(char *buffer, int size, int is_writing, void *data) {
    (void)buffer, (void)size, (void)is_writing, (void)data;
    return 0;
}

static int configure_tls(struct mosquitto *instance, const struct dial_settings *settings) {
    int code = 0;
    if (!settings->ca_file)
        code = mosq.mosquitto_int_option(instance, MOSQ_OPT_TLS_USE_OS_CERTS, 1);
    if (code)
        return code;
    /* This call insists on a file or a folder, even beside the option above. */
    return mosq.mosquitto_tls_set(instance, settings->ca_file,
                                  settings->ca_file ? NULL : SYSTEM_AUTHORITIES,
                                  settings->cert_file, settings->key_file, refuse_passphrase);
}

static bool configure(struct mosquitto *instance, const struct dial_settings *settings,
                      struct failure *failure) {
    /* So the library only queues packets, and they leave when the loop says so. */
    mosq.mosquitto_threaded_set(instance, true);
    mosq.mosquitto_log_callback_set(instance, on_log);
    mosq.mosquitto_int_option(instance, MOSQ_OPT_PROTOCOL_VERSION, MQTT_PROTOCOL_V5);
    mosq.mosquitto_int_option(instance, MOSQ_OPT_TCP_NODELAY, 1);
    const char *will = settings->will_payload;
    if (mosq.mosquitto_username_pw_set(instance, settings->user, settings->password))
        failure_set(failure, CAUSE_SYSTEM, "MQTT cannot carry this user or password");
    else if (will && mosq.mosquitto_will_set(instance, settings->will_topic, (int)strlen(will),
                                             will, 1, true))
        failure_set(failure, CAUSE_SYSTEM, "MQTT cannot carry this last will");
    else if (settings->uses_tls && configure_tls(instance, settings))
        failure_set(failure, CAUSE_SYSTEM, "the ca_file, cert_file or key_file cannot be read");
    else
        return true;
    return false;
}

static void connect_blocking(void *data) {
    struct dial *dial = data;
    mosquitto_property *properties = NULL;
    dial->code = mosq.mosquitto_property_add_int32(&properties, MQTT_PROP_MAXIMUM_PACKET_SIZE,
                                                   MQTT_PACKET_LIMIT);
    if (!dial->code)
        dial->code = mosq.mosquitto_connect_bind_v5(dial->instance, dial->host, dial->port,
                                                    dial->keep_alive_s, NULL, properties);
    if (dial->code)
        dial_note_error(&dial->failure, dial->code);
    mosq.mosquitto_property_free_all(&properties);
    uv_async_send(&dial->done);
}

static void free_dial(struct dial *dial) {
    mosq.mosquitto_destroy(dial->instance);
    free(dial);
}

static void on_closed(uv_handle_t *done) {
    free_dial(done->data);
}

static void on_done(uv_async_t *done) {
    struct dial *dial = done->data;
    uv_thread_join(&dial->thread);
    uv_close((uv_handle_t *)done, on_closed);
    if (!dial->ended)
        return;
    struct mosquitto *instance = dial->code ? NULL : dial->instance;
    if (instance)
        dial->instance = NULL;
    dial->ended(dial->owner, instance, &dial->failure);
}

struct dial *dial_start(struct loop *loop, const struct dial_settings *settings, dial_ended *ended,
                        void *owner, struct failure *failure) {
    if (!mosq_start(failure))
        return NULL;
    size_t host_size = strlen(settings->host) + 1;
    struct dial *dial = calloc(1, sizeof *dial + host_size);
    struct mosquitto *instance = dial ? mosq.mosquitto_new(settings->client_id, true, dial) : NULL;
    if (!instance) {
        failure_set_errno(failure, CAUSE_SYSTEM, errno);
        free(dial);
        return NULL;
    }
    *dial = (struct dial){.done.data = dial,
                          .ended = ended,
                          .owner = owner,
                          .instance = instance,
                          .port = settings->port,
                          .keep_alive_s = settings->keep_alive_s};
    memcpy(dial->host, settings->host, host_size);
    if (!configure(instance, settings, failure)) {
        free_dial(dial);
        return NULL;
    }
    int error = -uv_async_init(&loop->uv, &dial->done, on_done);
    if (error)
        free_dial(dial);
    else if ((error = thread_start(&dial->thread, connect_blocking, dial)) != 0)
        uv_close((uv_handle_t *)&dial->done, on_closed);
    else
        return dial;
    failure_set_errno(failure, CAUSE_SYSTEM, error);
    return NULL;
}

void dial_abandon(struct dial *dial) {
    dial->ended = NULL;
    uv_unref((uv_handle_t *)&dial->done);
}
