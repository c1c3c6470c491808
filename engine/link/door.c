#include "link/door.h"

#include <errno.h>
#include <unistd.h>

#include "link/socket.h"

enum { BACKLOG = 512, ACCEPTS_PER_TURN = 16 };
#define SHORTAGE_PAUSE_NS (100 * MILLISECOND_NS)

/* The socket stays ready during these, and would spin us. */
static bool is_shortage(int error) {
    return error == EMFILE || error == ENFILE || error == ENOBUFS || error == ENOMEM;
}

static void pause_door(struct door *door) {
    watch_stop(&door->watch);
    timer_start(door->loop, &door->pause, loop_now_ns(door->loop) + SHORTAGE_PAUSE_NS);
}

static void on_pause_ended(struct timer *timer) {
    struct door *door = CONTAINER_OF(timer, struct door, pause);
    if (door_open(door) != 0)
        pause_door(door);
}

static void on_knock(struct watch *watch, int events) {
    struct door *door = CONTAINER_OF(watch, struct door, watch);
    if (events < 0) { /* libuv has stopped the watch. */
        pause_door(door);
        return;
    }
    for (int count = 0; count < ACCEPTS_PER_TURN && door->loop; count++) {
        struct address peer = {.size = sizeof peer.v6};
        int descriptor =
            accept4(door->descriptor, &peer.any, &peer.size, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (descriptor < 0) {
            if (is_shortage(errno))
                pause_door(door);
            return;
        }
        door->enter(door, descriptor, &peer);
    }
}

static int give_up(int descriptor) {
    int error = errno;
    close(descriptor);
    return error;
}

int door_bind(struct door *door, struct loop *loop, struct address *address) {
    int descriptor = socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return errno;
    socket_set_option(descriptor, SOL_SOCKET, SO_REUSEADDR, 1);
    if (address->any.sa_family == AF_INET6)
        socket_set_option(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, 0);
    if (bind(descriptor, &address->any, address->size) < 0 ||
        getsockname(descriptor, &address->any, &address->size) < 0)
        return give_up(descriptor);
    return door_adopt(door, loop, descriptor);
}

int door_adopt(struct door *door, struct loop *loop, int descriptor) {
    if (listen(descriptor, BACKLOG) < 0)
        return give_up(descriptor);
    door->loop = loop;
    door->descriptor = descriptor;
    door->watch = (struct watch){.ready = on_knock};
    timer_init(&door->pause, on_pause_ended);
    return 0;
}

int door_open(struct door *door) {
    return door->loop ? watch_start(door->loop, &door->watch, door->descriptor, UV_READABLE)
                      : EBADF;
}

void door_close(struct door *door) {
    if (!door->loop)
        return;
    timer_stop(door->loop, &door->pause);
    watch_stop(&door->watch);
    close(door->descriptor);
    door->loop = NULL;
}
