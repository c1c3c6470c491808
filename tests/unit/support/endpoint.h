/* One end of a link on the real clock, which records its events. Waits end on an event; their time
 * limit only turns a hang into a failure. */
#pragma once

#include "link/link.h"
#include "support/unit.h"

struct endpoint {
    struct acceptor acceptor; /* Attaches the link that it is handed. */
    struct link *link;
    unsigned opened, closed;
    struct failure failure;
    size_t received_size;
    uint32_t received_digest;
    struct buffer received; /* The first bytes. */
};

/* Cleared and freed by the fixtures. */
extern struct loop real_loop;
extern struct endpoint near, far, other;

int endpoints_start(void **state);
int endpoints_stop(void **state);

void endpoint_attach(struct endpoint *endpoint, struct link *link);

/* Opens the link, and returns CAUSE_NONE or why it did not open. */
enum cause endpoint_open(struct endpoint *endpoint);

/* Writes at one end, and requires the same bytes at the other. */
void assert_carries(struct endpoint *from, struct endpoint *to, struct bytes bytes);

uint32_t digest_add(uint32_t digest, struct bytes bytes);

/* Runs the loop until an endpoint has an event, or somebody calls loop_stop. */
void await_event(void);
#define await(condition)                                                                           \
    while (!(condition))                                                                           \
    await_event()
