/* A listening socket on the loop. Every function that returns an int returns 0 or an errno value.
 */
#pragma once

#include "link/address.h"
#include "loop/watch.h"

struct door {
    /* Owns the descriptor. It may close the door. `peer` means something only on TCP. */
    void (*enter)(struct door *door, int descriptor, const struct address *peer);

    /* The door's own: */
    struct loop *loop; /* NULL while it has no socket. */
    struct watch watch;
    struct timer pause;
    int descriptor;
};

/* Takes a TCP address, but lets nobody in yet. Port 0 takes a free port, and `address` then tells
 * which. */
int door_bind(struct door *door, struct loop *loop, struct address *address);

/* The same for a socket that is bound already. The door owns it, also after a failure. */
int door_adopt(struct door *door, struct loop *loop, int descriptor);

int door_open(struct door *door);

/* Gives the socket up. Does nothing to a door that has none. */
void door_close(struct door *door);
