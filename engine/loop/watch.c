#include "loop/watch.h"

#include <errno.h>
#include <stdlib.h>

static void on_poll(uv_poll_t *poll, int status, int events) {
    struct watch *watch = poll->data;
    watch->ready(watch, status < 0 ? status : events);
}

int watch_start(struct loop *loop, struct watch *watch, int descriptor, int events) {
    if (!watch->poll) {
        uv_poll_t *poll = malloc(sizeof *poll);
        int error = poll ? uv_poll_init(&loop->uv, poll, descriptor) : UV_ENOMEM;
        if (error) {
            free(poll);
            return -error;
        }
        poll->data = watch;
        watch->poll = poll;
    }
    return -uv_poll_start(watch->poll, events, on_poll);
}

static void on_closed(uv_handle_t *poll) {
    free(poll);
}

void watch_stop(struct watch *watch) {
    if (watch->poll)
        uv_close((uv_handle_t *)watch->poll, on_closed);
    watch->poll = NULL;
}
