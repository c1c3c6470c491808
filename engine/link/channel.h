/* The part that all links over a descriptor share: reading, and writing without blocking. */
#pragma once

#include "base/blob.h"
#include "link/link.h"
#include "loop/watch.h"

/* A peer that lets more than this pile up is not listening, and the link ends. */
enum { CHANNEL_BACKLOG_LIMIT = 1024 * 1024 };

struct channel {
    struct link link;
    struct watch watch;
    int descriptor;
    enum cause end_cause; /* What it means when this kind of descriptor ends. */
    struct blob backlog;  /* Its last link.unsent_size bytes are still to be written. */
    size_t backlog_limit;
};

/* `size` is that of a structure which starts with a channel. */
void *channel_allocate(size_t size, const struct link_type *type, struct loop *loop,
                       enum cause end_cause);

/* Starts to read channel->descriptor, and reports the link as opened. */
void channel_start(struct channel *channel);

void channel_write(struct link *link, struct bytes bytes);

/* Stops all use of the descriptor, and closes it unless it is -1. */
void channel_close(struct link *link);

/* An open link that owns `descriptor`, and cannot be opened again. If there is no memory, it
 * closes the descriptor and returns NULL. */
struct link *channel_adopt(struct loop *loop, int descriptor);
