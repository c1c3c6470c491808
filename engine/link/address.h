/* Socket addresses, to and from numeric text. Nothing here looks a name up. */
#pragma once

#include <netinet/in.h>
#include <stdbool.h>
#include <stdint.h>

struct address {
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    };
    socklen_t size;
};

bool address_parse(struct address *address, const char *host, uint16_t port);
uint16_t address_port(const struct address *address);
