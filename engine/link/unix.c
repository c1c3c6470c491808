#include "link/unix.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "link/channel.h"

struct unix_link {
    struct channel channel;
    char path[];
};

/* An unbound socket, and the address that it is meant for. */
struct endpoint {
    int descriptor;
    int directory; /* What a long path goes through, or -1. */
    union {
        struct sockaddr any;
        struct sockaddr_un local;
    };
};

static int shorten(struct endpoint *endpoint, const char *path) {
    const char *slash = strrchr(path, '/');
    char parent[PATH_MAX];
    if (!slash || slash - path >= PATH_MAX - 1)
        return ENAMETOOLONG;
    (void)snprintf(parent, sizeof parent, "%.*s/", (int)(slash - path), path);
    endpoint->directory = open(parent, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (endpoint->directory < 0)
        return errno;
    int size = snprintf(endpoint->local.sun_path, sizeof endpoint->local.sun_path,
                        "/proc/self/fd/%d%s", endpoint->directory, slash);
    return (size_t)size < sizeof endpoint->local.sun_path ? 0 : ENAMETOOLONG;
}

/* Returns 0 or an errno value. Either way, endpoint_close must follow. */
static int endpoint_open(struct endpoint *endpoint, const char *path, int type) {
    *endpoint = (struct endpoint){.directory = -1, .local.sun_family = AF_UNIX};
    endpoint->descriptor = socket(AF_UNIX, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (endpoint->descriptor < 0)
        return errno;
    size_t size = strlen(path);
    if (size >= sizeof endpoint->local.sun_path)
        return shorten(endpoint, path);
    memcpy(endpoint->local.sun_path, path, size + 1);
    return size > 0 ? 0 : ENOENT;
}

static int endpoint_take_socket(struct endpoint *endpoint) {
    int descriptor = endpoint->descriptor;
    endpoint->descriptor = -1;
    return descriptor;
}

static void endpoint_close(struct endpoint *endpoint) {
    if (endpoint->descriptor >= 0)
        close(endpoint->descriptor);
    if (endpoint->directory >= 0)
        close(endpoint->directory);
}

/* Returns a descriptor, or a negated errno value. */
static int connect_to(const char *path) {
    struct endpoint endpoint;
    int error = endpoint_open(&endpoint, path, SOCK_STREAM);
    if (!error && connect(endpoint.descriptor, &endpoint.any, sizeof endpoint.local) < 0)
        error = errno;
    int result = error ? -error : endpoint_take_socket(&endpoint);
    endpoint_close(&endpoint);
    return result;
}

static enum cause cause_of(int error) {
    switch (error) {
    case ENOENT:
    case ENOTDIR:
        return CAUSE_NO_PORT;
    case ECONNREFUSED:
        return CAUSE_CONNECTION_REFUSED;
    case EACCES:
        return CAUSE_PERMISSION;
    case EAGAIN:
        return CAUSE_BUSY;
    default:
        return CAUSE_SYSTEM;
    }
}

static void unix_open(struct link *link) {
    struct unix_link *self = CONTAINER_OF(link, struct unix_link, channel.link);
    int result = connect_to(self->path);
    if (result < 0) {
        link_report_errno(link, cause_of(-result), -result);
        return;
    }
    self->channel.descriptor = result;
    channel_start(&self->channel);
}

struct link *unix_link_new(struct loop *loop, const char *path) {
    static const struct link_type type = {unix_open, channel_write, channel_close};
    size_t path_size = strlen(path) + 1;
    struct unix_link *self = channel_allocate(sizeof *self + path_size, &type, loop, CAUSE_HUNG_UP);
    if (!self)
        return NULL;
    self->channel.backlog_limit = UNIX_BACKLOG_LIMIT;
    memcpy(self->path, path, path_size);
    return &self->channel.link;
}

static void remove_if_stale(const char *path) {
    struct stat status;
    if (lstat(path, &status) < 0 || !S_ISSOCK(status.st_mode))
        return;
    int result = connect_to(path);
    if (result >= 0)
        close(result);
    else if (result == -ECONNREFUSED)
        unlink(path);
}

static void tune(struct channel *channel) {
    channel->backlog_limit = UNIX_BACKLOG_LIMIT;
}

int unix_listen(struct listener *listener, struct loop *loop, const char *path, mode_t mode,
                gid_t group, struct acceptor *acceptor) {
    remove_if_stale(path);
    struct endpoint endpoint;
    int error = endpoint_open(&endpoint, path, SOCK_STREAM);
    if (!error && bind(endpoint.descriptor, &endpoint.any, sizeof endpoint.local) < 0)
        error = errno;
    if (!error) {
        if (chown(path, (uid_t)-1, group) < 0 || chmod(path, mode) < 0)
            error = errno;
        else
            error = listener_adopt(listener, loop, endpoint_take_socket(&endpoint), tune, acceptor);
        if (error)
            unlink(path);
    }
    endpoint_close(&endpoint);
    return error;
}

int unix_send_datagram(const char *path, struct bytes bytes) {
    struct endpoint endpoint;
    int error = endpoint_open(&endpoint, path, SOCK_DGRAM);
    socklen_t size = sizeof endpoint.local;
    if (!error && path[0] == '@' && endpoint.directory < 0) {
        endpoint.local.sun_path[0] = '\0';
        size = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + strlen(path));
    }
    if (!error && sendto(endpoint.descriptor, bytes.at, bytes.size, 0, &endpoint.any, size) < 0)
        error = errno;
    endpoint_close(&endpoint);
    return error;
}
