#include "link/memory.h"

#include <errno.h>

enum { INBOX_SIZE = 2048 };

struct memory_link {
    struct link link;
    struct acceptor *acceptor; /* NULL at a far end. */
    struct memory_link *peer;
    struct job connect, deliver;
    size_t inbox_size;
    uint8_t inbox[INBOX_SIZE];
};

/* What the peer wrote before it closed arrives first, and the hang-up after it. */
static void deliver(struct job *job) {
    struct memory_link *self = CONTAINER_OF(job, struct memory_link, deliver);
    if (self->inbox_size == 0) {
        if (!self->peer)
            link_report_errno(&self->link, CAUSE_HUNG_UP, 0);
        return;
    }
    uint8_t copy[INBOX_SIZE];
    memcpy(copy, self->inbox, self->inbox_size);
    struct bytes bytes = bytes_of(copy, self->inbox_size);
    self->inbox_size = 0;
    if (!self->peer)
        job_schedule(self->link.loop, &self->deliver);
    link_report_received(&self->link, bytes);
}

static void connect_ends(struct job *job) {
    struct memory_link *self = CONTAINER_OF(job, struct memory_link, connect);
    struct link *far = self->acceptor ? memory_link_new(self->link.loop, NULL) : NULL;
    if (!far) {
        link_report_errno(&self->link, CAUSE_SYSTEM, self->acceptor ? ENOMEM : ENOTCONN);
        return;
    }
    self->peer = CONTAINER_OF(far, struct memory_link, link);
    self->peer->peer = self;
    link_report_opened(far);
    link_report_opened(&self->link);
    self->acceptor->accept(self->acceptor, far);
}

static void memory_open(struct link *link) {
    job_schedule(link->loop, &CONTAINER_OF(link, struct memory_link, link)->connect);
}

static void memory_write(struct link *link, struct bytes bytes) {
    struct memory_link *peer = CONTAINER_OF(link, struct memory_link, link)->peer;
    if (!peer)
        return;
    if (bytes.size > INBOX_SIZE - peer->inbox_size) {
        link_report_errno(link, CAUSE_SYSTEM, ENOBUFS);
        return;
    }
    bytes_copy(peer->inbox + peer->inbox_size, bytes);
    peer->inbox_size += bytes.size;
    job_schedule(link->loop, &peer->deliver);
}

static void memory_close(struct link *link) {
    struct memory_link *self = CONTAINER_OF(link, struct memory_link, link);
    job_cancel(&self->connect);
    job_cancel(&self->deliver);
    self->inbox_size = 0;
    if (self->peer) {
        self->peer->peer = NULL;
        job_schedule(link->loop, &self->peer->deliver);
        self->peer = NULL;
    }
}

struct link *memory_link_new(struct loop *loop, struct acceptor *acceptor) {
    static const struct link_type type = {memory_open, memory_write, memory_close};
    struct memory_link *self = link_allocate(sizeof *self, &type, loop);
    if (!self)
        return NULL;
    self->acceptor = acceptor;
    job_init(&self->connect, connect_ends);
    job_init(&self->deliver, deliver);
    return &self->link;
}
