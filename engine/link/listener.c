#include "link/listener.h"

#include "link/tcp.h"

static void on_enter(struct door *door, int descriptor, const struct address *peer) {
    (void)peer;
    struct listener *listener = CONTAINER_OF(door, struct listener, door);
    struct link *link = channel_adopt(door->loop, descriptor);
    if (!link)
        return;
    listener->tune(CONTAINER_OF(link, struct channel, link));
    listener->acceptor->accept(listener->acceptor, link);
}

static int open_or_stop(struct listener *listener) {
    int error = door_open(&listener->door);
    if (error)
        listener_stop(listener);
    return error;
}

int listener_adopt(struct listener *listener, struct loop *loop, int descriptor,
                   void (*tune)(struct channel *accepted), struct acceptor *acceptor) {
    *listener = (struct listener){.door.enter = on_enter, .acceptor = acceptor, .tune = tune};
    int error = door_adopt(&listener->door, loop, descriptor);
    return error ? error : open_or_stop(listener);
}

static void tune_tcp(struct channel *accepted) {
    tcp_tune(accepted->descriptor);
}

int listener_start(struct listener *listener, struct loop *loop, struct address *address,
                   struct acceptor *acceptor) {
    *listener = (struct listener){.door.enter = on_enter, .acceptor = acceptor, .tune = tune_tcp};
    int error = door_bind(&listener->door, loop, address);
    return error ? error : open_or_stop(listener);
}

void listener_stop(struct listener *listener) {
    door_close(&listener->door);
}
