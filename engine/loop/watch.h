/* Tells when a descriptor is ready. The owner may free a watch as soon as it has stopped it. */
#pragma once

#include "loop/loop.h"

struct watch {
    /* `events` is UV_READABLE and UV_WRITABLE bits, or negative: the descriptor has failed. */
    void (*ready)(struct watch *watch, int events);
    uv_poll_t *poll; /* Lives apart, because libuv closes it later. */
};

/* Starts the watch, or changes its events. Returns 0 or an errno value. */
int watch_start(struct loop *loop, struct watch *watch, int descriptor, int events);

/* Call this before closing the descriptor. */
void watch_stop(struct watch *watch);
