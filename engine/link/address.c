#include "link/address.h"

#include <uv.h>

bool address_parse(struct address *address, const char *host, uint16_t port) {
    *address = (struct address){.size = sizeof address->v4};
    if (uv_ip4_addr(host, port, &address->v4) == 0)
        return true;
    address->size = sizeof address->v6;
    return uv_ip6_addr(host, port, &address->v6) == 0;
}

uint16_t address_port(const struct address *address) {
    return ntohs(address->any.sa_family == AF_INET ? address->v4.sin_port : address->v6.sin6_port);
}
