/* Accepts TCP connections as links. */
#pragma once

#include "link/address.h"
#include "link/link.h"
#include "loop/watch.h"

struct listener {
    struct loop *loop;
    struct acceptor *acceptor;
    struct watch watch;
    struct timer pause;
    int descriptor;
};

/* Returns 0 or an errno value. Port 0 takes a free port, and `address` then tells which. */
int listener_start(struct listener *listener, struct loop *loop, struct address *address,
                   struct acceptor *acceptor);

/* Does nothing to a listener that is zeroed or stopped. */
void listener_stop(struct listener *listener);
