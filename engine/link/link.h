/* A link is a byte stream: a serial port, a socket or an in-memory pipe. All bytes in the engine
 * pass through this interface.
 *
 * Events always come from the loop, never from inside a call to the link. An event handler may
 * close the link or open it again, but must not free it. */
#pragma once

#include "base/bytes.h"
#include "base/failure.h"
#include "loop/loop.h"

struct link;

struct link_events {
    void (*opened)(void *owner);
    void (*received)(void *owner, struct bytes bytes);
    /* The link did not open, or has ended by itself. It may be opened again. */
    void (*closed)(void *owner, const struct failure *failure);
};

struct link_type {
    /* Ends in link_report_opened or link_report_closed, at once or later. */
    void (*open)(struct link *link);
    /* Takes all the bytes, or ends in link_report_closed. */
    void (*write)(struct link *link, struct bytes bytes);
    /* Releases whatever open took. Also called on a link that is closed. */
    void (*close)(struct link *link);
};

/* The first member of each kind of link, all of which are single allocations. */
struct link {
    const struct link_type *type;
    struct loop *loop;
    const struct link_events *events;
    void *owner;
    bool is_open;
    bool is_finishing;
    size_t unsent_size; /* Written, but not yet taken by the system. */
    struct job report;
    struct failure failure;
};

/* Where a listener hands the open links that it accepts. The callee owns them. */
struct acceptor {
    void (*accept)(struct acceptor *acceptor, struct link *link);
};

void link_attach(struct link *link, const struct link_events *events, void *owner);
void link_open(struct link *link);
/* Returns false if the link is not open afterwards; `closed` then follows, or has come. */
bool link_write(struct link *link, struct bytes bytes);
/* Ends an open link once nothing is unsent. `closed` then follows, with CAUSE_NONE. */
void link_finish(struct link *link);
/* No event follows. */
void link_close(struct link *link);
void link_free(struct link *link);

/* For the kinds of link: */
void *link_allocate(size_t size, const struct link_type *type, struct loop *loop);
void link_report_opened(struct link *link);
void link_report_received(struct link *link, struct bytes bytes);
void link_report_closed(struct link *link, const struct failure *failure);
void link_report_errno(struct link *link, enum cause cause, int error);
