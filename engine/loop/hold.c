#include "loop/hold.h"

#include <stdlib.h>

static void on_timer(uv_timer_t *timer) {
    struct hold *hold = timer->data;
    hold_stop(hold);
    hold->expired(hold);
}

bool hold_start(struct loop *loop, struct hold *hold, int64_t wait_ns) {
    if (!hold->timer) {
        hold->timer = malloc(sizeof *hold->timer);
        if (!hold->timer)
            return false;
        uv_timer_init(&loop->uv, hold->timer);
        hold->timer->data = hold;
        loop->holds++;
    }
    uv_update_time(&loop->uv);
    /* At least 1: libuv would run a timer that restarts itself with 0 for ever. */
    uv_timer_start(hold->timer, on_timer, (uint64_t)(wait_ns / MILLISECOND_NS) + 1, 0);
    return true;
}

static void on_closed(uv_handle_t *timer) {
    free(timer);
}

void hold_stop(struct hold *hold) {
    if (!hold->timer)
        return;
    CONTAINER_OF(hold->timer->loop, struct loop, uv)->holds--;
    uv_close((uv_handle_t *)hold->timer, on_closed);
    hold->timer = NULL;
}
