/* An HTTP server on the loop. It knows no route: it bounds what a client can cost, and hands whole
 * requests to its owner. A request is named by a number, so a late answer does no harm. */
#pragma once

#include "base/bytes.h"
#include "base/failure.h"
#include "link/address.h"
#include "loop/loop.h"

struct server;

/* Valid during the call that it is given to. */
struct server_request {
    int64_t id;
    const char *method;
    const char *target; /* As it was sent, with its query and its escapes. */
    const char *peer;
    struct bytes body;
};

struct server_owner {
    /* It may be answered at once, or later. Neither call may free the server. */
    void (*requested)(struct server_owner *owner, const struct server_request *request);
    /* The client of an unanswered request or of a stream has gone, or has been cut off. */
    void (*left)(struct server_owner *owner, int64_t id);
};

struct server *server_new(struct loop *loop, struct server_owner *owner, struct failure *failure);
/* Sends what can be sent at once, and closes every connection. The owner is told of none. */
void server_free(struct server *server);

/* Takes the address, but lets no client in yet. Returns 0 or an errno value. Port 0 takes a free
 * port, and `address` then tells which. */
int server_bind(struct server *server, struct address *address);
/* Lets clients in. Returns 0 or an errno value. */
int server_open(struct server *server);
/* Gives the address up. Clients that are in stay. */
void server_unbind(struct server *server);

/* Of a request that has not been answered. NULL if there is none. */
const char *server_header(struct server *server, int64_t id, const char *name);

/* `headers` has names and values in turn, up to a NULL. With no `body` the answer is a stream. */
void server_respond(struct server *server, int64_t id, unsigned status, const char *const *headers,
                    const struct bytes *body);
/* Adds to a stream. A client that has fallen too far behind is cut off. */
void server_write(struct server *server, int64_t id, struct bytes bytes);
/* Ends a stream once all is written. */
void server_finish(struct server *server, int64_t id);
