/* Makes a libmosquitto instance, and opens its socket.
 *
 * The library looks a name up only by blocking, tries more than one address only by blocking, and
 * checks a certificate against the name that it has looked up. So this one step has a thread. It
 * is not one of libuv's pool, where a stuck look-up would keep the state from its disk. */
#pragma once

#include "base/failure.h"
#include "loop/loop.h"

enum { MQTT_PACKET_LIMIT = 272 * 1024 };

/* Text that is not wanted is NULL. */
struct dial_settings {
    const char *host, *client_id, *user, *password;
    int port, keep_alive_s;
    bool uses_tls;
    const char *ca_file, *cert_file, *key_file;
    const char *will_topic, *will_payload; /* The will is retained. */
};

struct dial;
struct mosquitto;

/* The callee owns `instance`, which is NULL after a failure. Its CONNECT is queued and not sent. */
typedef void dial_ended(void *owner, struct mosquitto *instance, const struct failure *failure);

/* Returns NULL after a failure. The dial frees itself when it has ended. */
struct dial *dial_start(struct loop *loop, const struct dial_settings *settings, dial_ended *ended,
                        void *owner, struct failure *failure);

/* Nothing is reported afterwards, and the broker never gets a CONNECT. */
void dial_abandon(struct dial *dial);

/* For the library's log, which alone tells why TLS has failed: keeps the first error. */
void dial_note_log(struct failure *failure, int level, const char *line);

/* Describes one of the library's codes, unless there is a failure already. Reads errno. */
void dial_note_error(struct failure *failure, int code);
