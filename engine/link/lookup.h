/* Finds a host's addresses without blocking the loop. */
#pragma once

#include "link/link.h"

struct lookup {
    struct link *link; /* Is reported as closed if the host is unknown. */
    /* The callee frees the addresses, with uv_freeaddrinfo. */
    void (*found)(struct lookup *lookup, struct addrinfo *addresses);
    uv_getaddrinfo_t *request; /* Lives apart, because it cannot always be cancelled. */
};

/* A numeric address is found before this returns. `socket_type` is SOCK_STREAM or SOCK_DGRAM. */
void lookup_start(struct lookup *lookup, const char *host, uint16_t port, int socket_type);

/* Nothing is reported afterwards. */
void lookup_cancel(struct lookup *lookup);
