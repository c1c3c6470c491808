/* What all kinds of socket share. */
#pragma once

#include <stdbool.h>
#include <sys/socket.h>

static inline bool socket_set_option(int descriptor, int level, int name, int value) {
    return setsockopt(descriptor, level, name, &value, sizeof value) == 0;
}
