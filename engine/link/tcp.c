#include "link/tcp.h"

#include <errno.h>
#include <netinet/tcp.h>

#include "link/channel.h"
#include "link/lookup.h"
#include "link/socket.h"

enum { KEEPALIVE_IDLE_S = 30, KEEPALIVE_INTERVAL_S = 5, UNACKNOWLEDGED_LIMIT_MS = 20000 };

struct tcp_link {
    struct channel channel;
    struct lookup lookup;
    struct addrinfo *addresses, *untried;
    struct timer timeout;
    int error; /* Why the last address failed. */
    uint16_t port;
    char host[];
};

void tcp_tune(int descriptor) {
    socket_set_option(descriptor, IPPROTO_TCP, TCP_NODELAY, 1);
    socket_set_option(descriptor, SOL_SOCKET, SO_KEEPALIVE, 1);
    socket_set_option(descriptor, IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_IDLE_S);
    socket_set_option(descriptor, IPPROTO_TCP, TCP_KEEPINTVL, KEEPALIVE_INTERVAL_S);
    /* Or the kernel would deliver a command many minutes after we reported its failure. */
    socket_set_option(descriptor, IPPROTO_TCP, TCP_USER_TIMEOUT, UNACKNOWLEDGED_LIMIT_MS);
}

static enum cause cause_of(int error) {
    switch (error) {
    case ECONNREFUSED:
        return CAUSE_CONNECTION_REFUSED;
    case ECONNRESET:
    case EPIPE:
        return CAUSE_HUNG_UP;
    case ETIMEDOUT:
    case EHOSTUNREACH:
    case EHOSTDOWN:
    case ENETUNREACH:
    case ENETDOWN:
        return CAUSE_NO_ROUTE;
    default:
        return CAUSE_SYSTEM;
    }
}

static void forget_addresses(struct tcp_link *tcp) {
    timer_stop(tcp->channel.link.loop, &tcp->timeout);
    uv_freeaddrinfo(tcp->addresses);
    tcp->addresses = tcp->untried = NULL;
}

static void on_connect_ended(struct watch *watch, int events);

/* Returns 0 or an errno value. */
static int start_connect(struct tcp_link *tcp, const struct addrinfo *address) {
    struct channel *channel = &tcp->channel;
    channel->descriptor = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (channel->descriptor < 0)
        return errno;
    tcp_tune(channel->descriptor);
    if (connect(channel->descriptor, address->ai_addr, address->ai_addrlen) < 0 &&
        errno != EINPROGRESS)
        return errno;
    struct loop *loop = channel->link.loop;
    timer_start(loop, &tcp->timeout, loop_now_ns(loop) + TCP_CONNECT_TIMEOUT_NS);
    channel->watch.ready = on_connect_ended;
    return watch_start(loop, &channel->watch, channel->descriptor, UV_WRITABLE);
}

static void try_next_address(struct tcp_link *tcp, int error) {
    for (;;) {
        channel_close(&tcp->channel.link);
        /* A refusal proves that the host is there, which says more than any other failure. */
        if (tcp->error != ECONNREFUSED)
            tcp->error = error;
        const struct addrinfo *address = tcp->untried;
        if (!address)
            break;
        tcp->untried = address->ai_next;
        error = start_connect(tcp, address);
        if (!error)
            return;
    }
    link_report_errno(&tcp->channel.link, cause_of(tcp->error), tcp->error);
}

static void on_connect_ended(struct watch *watch, int events) {
    struct tcp_link *tcp = CONTAINER_OF(watch, struct tcp_link, channel.watch);
    int error = 0;
    socklen_t size = sizeof error;
    getsockopt(tcp->channel.descriptor, SOL_SOCKET, SO_ERROR, &error, &size);
    if (error || events < 0) {
        try_next_address(tcp, error ? error : ECONNRESET);
        return;
    }
    forget_addresses(tcp);
    channel_start(&tcp->channel);
}

static void on_timeout(struct timer *timer) {
    try_next_address(CONTAINER_OF(timer, struct tcp_link, timeout), ETIMEDOUT);
}

static void on_found(struct lookup *lookup, struct addrinfo *addresses) {
    struct tcp_link *tcp = CONTAINER_OF(lookup, struct tcp_link, lookup);
    tcp->addresses = tcp->untried = addresses;
    tcp->error = 0;
    try_next_address(tcp, 0);
}

static void tcp_open(struct link *link) {
    struct tcp_link *tcp = CONTAINER_OF(link, struct tcp_link, channel.link);
    lookup_start(&tcp->lookup, tcp->host, tcp->port, SOCK_STREAM);
}

static void tcp_close(struct link *link) {
    struct tcp_link *tcp = CONTAINER_OF(link, struct tcp_link, channel.link);
    lookup_cancel(&tcp->lookup);
    forget_addresses(tcp);
    channel_close(link);
}

struct link *tcp_link_new(struct loop *loop, const char *host, uint16_t port) {
    static const struct link_type type = {tcp_open, channel_write, tcp_close};
    size_t host_size = strlen(host) + 1;
    struct tcp_link *tcp = channel_allocate(sizeof *tcp + host_size, &type, loop, CAUSE_HUNG_UP);
    if (!tcp)
        return NULL;
    timer_init(&tcp->timeout, on_timeout);
    tcp->lookup = (struct lookup){.link = &tcp->channel.link, .found = on_found};
    tcp->port = port;
    memcpy(tcp->host, host, host_size);
    return &tcp->channel.link;
}
