/* Accepts connections as links. */
#pragma once

#include "link/address.h"
#include "link/channel.h"

struct listener {
    struct loop *loop;
    struct acceptor *acceptor;
    void (*tune)(struct channel *accepted);
    struct watch watch;
    struct timer pause;
    int descriptor;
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
