#include "link/datagram.h"

#include <errno.h>
#include <net/if.h>
#include <unistd.h>

#include "link/socket.h"

union packet_control {
    struct cmsghdr alignment;
    char bytes[CMSG_SPACE(sizeof(struct in_pktinfo))];
};

static unsigned arrival_interface(struct msghdr *message) {
    struct cmsghdr *control = CMSG_FIRSTHDR(message);
    if (!control || control->cmsg_level != IPPROTO_IP || control->cmsg_type != IP_PKTINFO)
        return 0;
    struct in_pktinfo info;
    memcpy(&info, CMSG_DATA(control), sizeof info);
    return (unsigned)info.ipi_ifindex;
}

/* One datagram a turn, so that a flood leaves the loop time for its timers and other sockets. */
static void on_readable(struct watch *watch, int events) {
    (void)events; /* An unconnected socket is told of no errors. */
    struct datagram_socket *self = CONTAINER_OF(watch, struct datagram_socket, watch);
    uint8_t buffer[DATAGRAM_LIMIT];
    struct address from = {.size = sizeof from.v4};
    struct iovec part = {buffer, sizeof buffer};
    union packet_control control;
    struct msghdr message = {.msg_name = &from.v4,
                             .msg_namelen = from.size,
                             .msg_iov = &part,
                             .msg_iovlen = 1,
                             .msg_control = control.bytes,
                             .msg_controllen = sizeof control.bytes};
    ssize_t size = recvmsg(self->descriptor, &message, 0);
    if (size < 0 || (message.msg_flags & MSG_TRUNC))
        return;
    if (self->interface == 0 || self->interface == arrival_interface(&message))
        self->received(self, bytes_of(buffer, (size_t)size), &from);
}

/* Before Linux 5.7 this needs a privilege, and then the check on arrival is all there is. */
static void bind_to_interface(int descriptor, unsigned interface) {
    char name[IF_NAMESIZE];
    if (interface != 0 && if_indextoname(interface, name))
        setsockopt(descriptor, SOL_SOCKET, SO_BINDTODEVICE, name, (socklen_t)strlen(name));
}

int datagram_open(struct datagram_socket *self, struct loop *loop, const struct address *local,
                  unsigned interface) {
    int descriptor = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return errno;
    self->watch = (struct watch){.ready = on_readable};
    self->descriptor = descriptor;
    self->interface = interface;
    self->is_open = true;
    bind_to_interface(descriptor, interface);
    bool bound =
        socket_set_option(descriptor, SOL_SOCKET, SO_REUSEADDR, address_port(local) != 0) &&
        socket_set_option(descriptor, SOL_SOCKET, SO_BROADCAST, 1) &&
        socket_set_option(descriptor, IPPROTO_IP, IP_PKTINFO, 1) &&
        bind(descriptor, &local->any, local->size) == 0;
    int error = bound ? watch_start(loop, &self->watch, descriptor, UV_READABLE) : errno;
    if (error)
        datagram_close(self);
    return error;
}

int datagram_join(struct datagram_socket *self, const struct address *group, unsigned interface) {
    struct ip_mreqn request = {.imr_multiaddr = group->v4.sin_addr, .imr_ifindex = (int)interface};
    if (setsockopt(self->descriptor, IPPROTO_IP, IP_ADD_MEMBERSHIP, &request, sizeof request) == 0)
        return 0;
    return errno == EADDRINUSE ? 0 : errno; /* An interface with two addresses is joined twice. */
}

int datagram_send(struct datagram_socket *self, struct bytes bytes, const struct address *to,
                  const struct address *from, unsigned interface) {
    struct iovec part = {(void *)bytes.at, bytes.size};
    union packet_control control = {.bytes = {0}};
    struct msghdr message = {.msg_name = (void *)&to->v4,
                             .msg_namelen = sizeof to->v4,
                             .msg_iov = &part,
                             .msg_iovlen = 1,
                             .msg_control = control.bytes,
                             .msg_controllen = sizeof control.bytes};
    struct in_pktinfo info = {.ipi_ifindex = (int)interface, .ipi_spec_dst = from->v4.sin_addr};
    struct cmsghdr *header = &control.alignment;
    header->cmsg_level = IPPROTO_IP;
    header->cmsg_type = IP_PKTINFO;
    header->cmsg_len = CMSG_LEN(sizeof info);
    memcpy(CMSG_DATA(header), &info, sizeof info);
    return sendmsg(self->descriptor, &message, 0) < 0 ? errno : 0;
}

void datagram_close(struct datagram_socket *self) {
    if (!self->is_open)
        return;
    watch_stop(&self->watch);
    close(self->descriptor);
    self->is_open = false;
}
