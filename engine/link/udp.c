#include "link/udp.h"

#include <errno.h>

#include "link/channel.h"
#include "link/lookup.h"
#include "link/socket.h"

enum { DATAGRAM_LIMIT = 65536 };

struct udp_link {
    struct channel channel;
    struct lookup lookup;
    uint16_t port;
    char host[];
};

static void report_error(struct link *link, int error) {
    enum cause cause = error == ECONNREFUSED   ? CAUSE_CONNECTION_REFUSED
                       : error == EHOSTUNREACH ? CAUSE_NO_ROUTE
                                               : CAUSE_SYSTEM;
    link_report_errno(link, cause, error);
}

static void on_ready(struct watch *watch, int events) {
    struct channel *channel = CONTAINER_OF(watch, struct channel, watch);
    uint8_t datagram[DATAGRAM_LIMIT];
    ssize_t size = recv(channel->descriptor, datagram, sizeof datagram, 0);
    if (size < 0 && errno != EAGAIN && errno != EINTR)
        report_error(&channel->link, errno);
    else if (events < 0)
        report_error(&channel->link, EIO);
    else if (size > 0)
        link_report_received(&channel->link, bytes_of(datagram, (size_t)size));
}

/* Returns 0 or an errno value. */
static int connect_to(struct channel *channel, const struct addrinfo *address) {
    channel_close(&channel->link);
    int descriptor = socket(address->ai_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return errno;
    channel->descriptor = descriptor;
    socket_set_option(descriptor, SOL_SOCKET, SO_BROADCAST, 1);
    if (connect(descriptor, address->ai_addr, address->ai_addrlen) < 0)
        return errno;
    channel->watch.ready = on_ready;
    return watch_start(channel->link.loop, &channel->watch, descriptor, UV_READABLE);
}

/* Nothing tells which of a name's addresses listens. IPv4 goes first, since most gear has no other.
 */
static void on_found(struct lookup *lookup, struct addrinfo *addresses) {
    struct channel *channel = &CONTAINER_OF(lookup, struct udp_link, lookup)->channel;
    int error = EAFNOSUPPORT;
    for (int pass = 0; pass < 2; pass++)
        for (const struct addrinfo *address = addresses; error && address;
             address = address->ai_next)
            if ((address->ai_family == AF_INET) == (pass == 0))
                error = connect_to(channel, address);
    uv_freeaddrinfo(addresses);
    if (error)
        report_error(&channel->link, error);
    else
        link_report_opened(&channel->link);
}

static void udp_open(struct link *link) {
    struct udp_link *udp = CONTAINER_OF(link, struct udp_link, channel.link);
    lookup_start(&udp->lookup, udp->host, udp->port, SOCK_DGRAM);
}

static void udp_write(struct link *link, struct bytes bytes) {
    if (send(CONTAINER_OF(link, struct channel, link)->descriptor, bytes.at, bytes.size, 0) < 0)
        report_error(link, errno);
}

static void udp_close(struct link *link) {
    lookup_cancel(&CONTAINER_OF(link, struct udp_link, channel.link)->lookup);
    channel_close(link);
}

struct link *udp_link_new(struct loop *loop, const char *host, uint16_t port) {
    static const struct link_type type = {udp_open, udp_write, udp_close};
    size_t host_size = strlen(host) + 1;
    struct udp_link *udp = channel_allocate(sizeof *udp + host_size, &type, loop, CAUSE_HUNG_UP);
    if (!udp)
        return NULL;
    udp->lookup = (struct lookup){.link = &udp->channel.link, .found = on_found};
    udp->port = port;
    memcpy(udp->host, host, host_size);
    return &udp->channel.link;
}
