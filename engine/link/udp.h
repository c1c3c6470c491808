/* A link over UDP, to one peer or to a broadcast address. Each write is one datagram, and so is
 * each `received`. The link ends when the network reports that nobody listens. */
#pragma once

#include "link/link.h"

struct link *udp_link_new(struct loop *loop, const char *host, uint16_t port);
