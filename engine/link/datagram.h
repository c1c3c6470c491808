/* An IPv4 UDP socket that talks to anybody: broadcasts, multicasts and their answers.
 * Every function that returns an int returns 0 or an errno value. */
#pragma once

#include "base/bytes.h"
#include "link/address.h"
#include "loop/watch.h"

/* A longer datagram is dropped whole. */
enum { DATAGRAM_LIMIT = 2048 };

struct datagram_socket {
    /* It may close the socket, and free it. */
    void (*received)(struct datagram_socket *self, struct bytes bytes, const struct address *from);

    /* The socket's own: */
    struct watch watch;
    int descriptor;
    unsigned interface;
    bool is_open;
};

/* Binds `local`, sharing its port with others that allow it. Unless `interface` is 0, only what
 * arrives on the interface of that index is heard. */
int datagram_open(struct datagram_socket *self, struct loop *loop, const struct address *local,
                  unsigned interface);

int datagram_join(struct datagram_socket *self, const struct address *group, unsigned interface);

/* Leaves by this interface and from this address of it, whatever the routing table prefers. */
int datagram_send(struct datagram_socket *self, struct bytes bytes, const struct address *to,
                  const struct address *from, unsigned interface);

/* Does nothing to a socket that is zeroed or closed. */
void datagram_close(struct datagram_socket *self);
