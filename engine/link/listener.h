/* Accepts connections as links. */
#pragma once

#include "link/channel.h"
#include "link/door.h"

struct listener {
    struct door door;
    struct acceptor *acceptor;
    void (*tune)(struct channel *accepted);
};

/* Listens on TCP. Returns 0 or an errno value. Port 0 takes a free port, and `address` then tells
 * which. */
int listener_start(struct listener *listener, struct loop *loop, struct address *address,
                   struct acceptor *acceptor);

/* Listens on a socket that is bound, and owns it from then on. Returns 0 or an errno value. */
int listener_adopt(struct listener *listener, struct loop *loop, int descriptor,
                   void (*tune)(struct channel *accepted), struct acceptor *acceptor);

/* Does nothing to a listener that is zeroed or stopped. */
void listener_stop(struct listener *listener);
