/* One MQTT 5 connection with a clean session, driven by the loop. It never reconnects: a new
 * connection is a new client, so nothing that was queued can ever be sent late. */
#pragma once

#include "base/bytes.h"
#include "mqtt/dial.h"

enum { MQTT_TAGS_AT_MOST = 32 };

enum mqtt_event_kind { MQTT_CONNECTED, MQTT_ANSWERED, MQTT_MESSAGE, MQTT_CLOSED };

struct mqtt_event {
    enum mqtt_event_kind kind;
    int id;                        /* Of the publication or subscription that is answered. */
    const struct failure *failure; /* Why it was refused, or why the connection has closed. */
    const char *topic;
    struct bytes payload;
    bool is_retained;
    /* Of the subscriptions that a message is for. Not every broker tells. */
    uint32_t tags[MQTT_TAGS_AT_MOST];
    size_t tag_count;
};

struct mqtt_client;

/* Comes from the loop, and may call any function below. Nothing follows MQTT_CLOSED. */
typedef void mqtt_listener(void *owner, const struct mqtt_event *event);

/* Returns NULL after a failure. */
struct mqtt_client *mqtt_open(struct loop *loop, const struct dial_settings *settings,
                              mqtt_listener *listener, void *owner, struct failure *failure);

/* These two return an id for MQTT_ANSWERED, or 0 after a failure. The caller bounds how many are
 * unanswered. A publication has QoS 1, and a subscription QoS 0. With `keeps_retain`, a message
 * is marked as retained also when it is passed on as it is published. */
int mqtt_publish(struct mqtt_client *client, const char *topic, struct bytes payload, bool retain,
                 struct failure *failure);
int mqtt_subscribe(struct mqtt_client *client, const char *filter, uint32_t tag, bool keeps_retain,
                   struct failure *failure);

void mqtt_unsubscribe(struct mqtt_client *client, const char *filter);

/* Nothing is reported afterwards. Unless it `takes_leave`, the broker publishes the will. */
void mqtt_free(struct mqtt_client *client, bool takes_leave);
