#include "link/listener.h"

#include <errno.h>
#include <unistd.h>

#include "link/tcp.h"

enum { BACKLOG = 128 };
#define OUT_OF_DESCRIPTORS_PAUSE_NS (100 * MILLISECOND_NS)

static void on_pause_ended(struct timer *timer) {
    struct listener *listener = CONTAINER_OF(timer, struct listener, pause);
    watch_start(listener->loop, &listener->watch, listener->descriptor, UV_READABLE);
}

static void on_connection(struct watch *watch, int events) {
    (void)events;
    struct listener *listener = CONTAINER_OF(watch, struct listener, watch);
    struct loop *loop = listener->loop;
    int descriptor = accept4(listener->descriptor, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (descriptor < 0) {
        if (errno == EMFILE || errno == ENFILE) { /* The socket stays ready, and would spin us. */
            watch_stop(watch);
            timer_start(loop, &listener->pause, loop_now_ns(loop) + OUT_OF_DESCRIPTORS_PAUSE_NS);
        }
        return;
    }
    struct link *link = channel_adopt(loop, descriptor);
    if (!link)
        return;
    listener->tune(CONTAINER_OF(link, struct channel, link));
    listener->acceptor->accept(listener->acceptor, link);
}

int listener_adopt(struct listener *listener, struct loop *loop, int descriptor,
                   void (*tune)(struct channel *accepted), struct acceptor *acceptor) {
    *listener = (struct listener){.loop = loop,
                                  .acceptor = acceptor,
                                  .tune = tune,
                                  .watch.ready = on_connection,
                                  .descriptor = descriptor};
    timer_init(&listener->pause, on_pause_ended);
    int error = listen(descriptor, BACKLOG) < 0
                    ? errno
                    : watch_start(loop, &listener->watch, descriptor, UV_READABLE);
    if (error)
        listener_stop(listener);
    return error;
}

static void tune_tcp(struct channel *accepted) {
    tcp_tune(accepted->descriptor);
}

int listener_start(struct listener *listener, struct loop *loop, struct address *address,
                   struct acceptor *acceptor) {
    int descriptor = socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return errno;
    int reuse = 1;
    setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &reuse, sizeof reuse);
    if (bind(descriptor, &address->any, address->size) == 0 &&
        getsockname(descriptor, &address->any, &address->size) == 0)
        return listener_adopt(listener, loop, descriptor, tune_tcp, acceptor);
    int error = errno;
    close(descriptor);
    return error;
}

void listener_stop(struct listener *listener) {
    if (!listener->loop)
        return;
    timer_stop(listener->loop, &listener->pause);
    watch_stop(&listener->watch);
    close(listener->descriptor);
    listener->loop = NULL;
}
