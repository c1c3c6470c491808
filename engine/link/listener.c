#include "link/listener.h"

#include <errno.h>
#include <unistd.h>

#include "link/channel.h"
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
    tcp_tune(descriptor);
    struct link *link = channel_adopt(loop, descriptor);
    if (link)
        listener->acceptor->accept(listener->acceptor, link);
}

int listener_start(struct listener *listener, struct loop *loop, struct address *address,
                   struct acceptor *acceptor) {
    int descriptor = socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return errno;
    *listener = (struct listener){
        .loop = loop, .acceptor = acceptor, .watch.ready = on_connection, .descriptor = descriptor};
    timer_init(&listener->pause, on_pause_ended);
    int reuse = 1;
    setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &reuse, sizeof reuse);
    bool listening = bind(descriptor, &address->any, address->size) == 0 &&
                     listen(descriptor, BACKLOG) == 0 &&
                     getsockname(descriptor, &address->any, &address->size) == 0;
    int error = listening ? watch_start(loop, &listener->watch, descriptor, UV_READABLE) : errno;
    if (error)
        listener_stop(listener);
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
