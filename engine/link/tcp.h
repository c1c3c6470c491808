/* A link over TCP. Each open looks the host up anew, and tries its addresses in turn. */
#pragma once

#include "link/link.h"

#define TCP_CONNECT_TIMEOUT_NS (3 * SECOND_NS)

struct link *tcp_link_new(struct loop *loop, const char *host, uint16_t port);

/* Sends small frames at once, and notices a peer that has vanished. */
void tcp_tune(int descriptor);
