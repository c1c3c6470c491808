/* A deadline for something outside the process, which runs in real time whatever the clock.
 * While a hold runs, the virtual clock stands still. The owner may free a hold once it is stopped.
 */
#pragma once

#include "loop/loop.h"

struct hold {
    void (*expired)(struct hold *hold); /* The hold has stopped by then. */
    uv_timer_t *timer;                  /* Lives apart, because libuv closes it later. */
};

/* Restarts a running hold. Returns false if there is no memory. */
bool hold_start(struct loop *loop, struct hold *hold, int64_t wait_ns);

/* Does nothing to a hold that is zeroed or stopped. */
void hold_stop(struct hold *hold);
