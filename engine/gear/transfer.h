/* One HTTP request and its reply, or one mail, through libcurl on our loop. It follows no redirect,
 * shares no connection, is never repeated, and has no deadline of its own. */
#pragma once

#include "base/blob.h"
#include "base/failure.h"
#include "loop/loop.h"

enum { TRANSFER_BODY_LIMIT = 4 * 1024 * 1024, TRANSFER_HEAD_LIMIT = 64 * 1024 };

struct transfer;

struct transfer_result {
    /* CAUSE_DENIED is a failure of TLS, CAUSE_OVERFLOW a reply that is too large, and
     * CAUSE_REJECTED a URL that libcurl does not take. The detail quotes nothing of the request. */
    struct failure failure;
    long status;
    struct bytes head, body;
    const char *redirect; /* An absolute URL, or NULL. */
};

enum starttls { STARTTLS_NEVER, STARTTLS_IF_OFFERED, STARTTLS_ALWAYS };

struct transfer_mail {
    const char *from, *to;
    const char *user, *password; /* NULL for no login. */
    enum starttls starttls;
};

struct transfer_settings {
    const char *url, *method;
    const struct transfer_mail *mail; /* If so, `body` is the message, and there is no method. */
    const char *authorities; /* A file of certificates to trust, or NULL for the system's. */
    struct bytes headers;    /* Lines as libcurl takes them, each ended by a zero. */
    const struct bytes *body;
    void (*ended)(void *owner, const struct transfer_result *result); /* It must not free. */
    void *owner;
};

/* Copies the settings. Returns NULL on failure. */
struct transfer *transfer_start(struct loop *loop, const struct transfer_settings *settings,
                                struct failure *failure);

/* Abandons a transfer at any point, without blocking. */
void transfer_free(struct transfer *transfer);
