/* Unix stream sockets. A path may be of any length, as long as its last part fits an address. */
#pragma once

#include <sys/types.h>

#include "link/listener.h"

/* A whole answer to a command must fit, however slowly its client reads. */
enum { UNIX_BACKLOG_LIMIT = 16 * 1024 * 1024 };

struct link *unix_link_new(struct loop *loop, const char *path);

/* Replaces a socket on which nobody listens, and no other file. Nobody can connect before `mode`
 * and `group` (or -1) apply. Returns 0 or an errno value. */
int unix_listen(struct listener *listener, struct loop *loop, const char *path, mode_t mode,
                gid_t group, struct acceptor *acceptor);

/* Sends one datagram without waiting. A path that starts with "@" is abstract. Returns 0 or an
 * errno value. */
int unix_send_datagram(const char *path, struct bytes bytes);
