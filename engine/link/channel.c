#include "link/channel.h"

#include <errno.h>
#include <unistd.h>

enum { READ_SIZE = 4096 };

static bool must_wait(void) {
    return errno == EAGAIN || errno == EINTR;
}

static bool watch_channel(struct channel *channel) {
    int events = UV_READABLE | (channel->link.unsent_size > 0 ? UV_WRITABLE : 0);
    int error = watch_start(channel->link.loop, &channel->watch, channel->descriptor, events);
    if (error)
        link_report_errno(&channel->link, CAUSE_SYSTEM, error);
    return !error;
}

/* Returns what is left to write: nothing, if the link has failed. */
static struct bytes write_some(struct channel *channel, struct bytes bytes) {
    ssize_t written = write(channel->descriptor, bytes.at, bytes.size);
    if (written >= 0)
        return bytes_after(bytes, (size_t)written);
    if (must_wait())
        return bytes;
    link_report_errno(&channel->link, channel->end_cause, errno);
    return bytes_of(NULL, 0);
}

static struct bytes unsent(const struct channel *channel) {
    struct bytes all = blob_bytes(&channel->backlog);
    return bytes_after(all, all.size - channel->link.unsent_size);
}

static void write_backlog(struct channel *channel) {
    struct bytes rest = write_some(channel, unsent(channel));
    if (!channel->link.is_open)
        return;
    channel->link.unsent_size = rest.size;
    if (rest.size == 0) {
        blob_clear(&channel->backlog);
    } else if (rest.size < channel->backlog.size / 2) { /* Seldom, or a long backlog would crawl. */
        bytes_copy(channel->backlog.at, rest);
        channel->backlog.size = rest.size;
    }
    if (channel->link.is_finishing)
        link_finish(&channel->link);
    else if (rest.size == 0)
        watch_channel(channel);
}

/* A terminal that has gone away reads as 0 bytes. Ours are set to fail with EAGAIN when they are
 * merely empty, so 0 is the end here, as on a socket. */
static void on_ready(struct watch *watch, int events) {
    struct channel *channel = CONTAINER_OF(watch, struct channel, watch);
    bool failed = events < 0;
    if (!failed && (events & UV_WRITABLE))
        write_backlog(channel);
    if (!channel->link.is_open || !(failed || (events & UV_READABLE)))
        return;

    uint8_t buffer[READ_SIZE];
    ssize_t size = read(channel->descriptor, buffer, sizeof buffer);
    if (size > 0) {
        /* libuv drops a failed descriptor, but what came before the failure still counts. */
        if (!failed || watch_channel(channel))
            link_report_received(&channel->link, bytes_of(buffer, (size_t)size));
    } else if (size == 0 || failed || !must_wait()) {
        link_report_errno(&channel->link, channel->end_cause, size < 0 && !must_wait() ? errno : 0);
    }
}

void *channel_allocate(size_t size, const struct link_type *type, struct loop *loop,
                       enum cause end_cause) {
    struct channel *channel = link_allocate(size, type, loop);
    if (channel) {
        channel->descriptor = -1;
        channel->end_cause = end_cause;
        channel->backlog_limit = CHANNEL_BACKLOG_LIMIT;
    }
    return channel;
}

void channel_start(struct channel *channel) {
    channel->watch.ready = on_ready;
    if (watch_channel(channel))
        link_report_opened(&channel->link);
}

void channel_write(struct link *link, struct bytes bytes) {
    struct channel *channel = CONTAINER_OF(link, struct channel, link);
    if (channel->link.unsent_size == 0)
        bytes = write_some(channel, bytes);
    if (bytes.size == 0)
        return;
    if (link->unsent_size + bytes.size > channel->backlog_limit ||
        !blob_append(&channel->backlog, bytes, SIZE_MAX)) {
        link_report_errno(link, CAUSE_SYSTEM, ENOBUFS);
        return;
    }
    link->unsent_size += bytes.size;
    watch_channel(channel);
}

void channel_close(struct link *link) {
    struct channel *channel = CONTAINER_OF(link, struct channel, link);
    watch_stop(&channel->watch);
    if (channel->descriptor >= 0)
        close(channel->descriptor);
    channel->descriptor = -1;
    blob_clear(&channel->backlog);
    channel->link.unsent_size = 0;
}

static void refuse_to_open(struct link *link) {
    link_report_errno(link, CAUSE_HUNG_UP, ENOTCONN);
}

struct link *channel_adopt(struct loop *loop, int descriptor) {
    static const struct link_type type = {refuse_to_open, channel_write, channel_close};
    struct channel *channel = channel_allocate(sizeof *channel, &type, loop, CAUSE_HUNG_UP);
    if (!channel) {
        close(descriptor);
        return NULL;
    }
    channel->descriptor = descriptor;
    channel_start(channel);
    return &channel->link;
}
