#include "link/serial.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <libserialport.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "link/channel.h"
#include "link/terminal.h"

struct serial_link {
    struct channel channel;
    struct serial_settings settings;
    /* Holds the lock. It is taken before libserialport opens the port, because that alone changes
     * the line's settings under whoever is using it. */
    int guard;
    struct sp_port *port; /* NULL on a pseudo-terminal. */
    char path[];
};

static void explain_permission(const char *path, struct failure *failure) {
    struct stat status;
    /* Nobody should be told to join root's group. */
    bool group_may_use = stat(path, &status) == 0 && status.st_gid != 0 &&
                         (status.st_mode & S_IRGRP) && (status.st_mode & S_IWGRP);
    const struct group *group = group_may_use ? getgrgid(status.st_gid) : NULL;
    failure_set(failure, CAUSE_PERMISSION, "%s", group ? group->gr_name : "");
}

/* Always returns false. */
static bool explain(const char *path, int error, struct failure *failure) {
    if (error == EACCES || error == EPERM)
        explain_permission(path, failure);
    else if (error == ENOENT || error == ENODEV || error == ENXIO || error == ENOTDIR)
        failure_set_errno(failure, CAUSE_NO_PORT, error);
    else if (error == EBUSY || error == EWOULDBLOCK)
        failure_set_errno(failure, CAUSE_BUSY, error);
    else if (error == ENOTTY || error == EISDIR)
        failure_set_errno(failure, CAUSE_NOT_SERIAL, error);
    else
        failure_set_errno(failure, CAUSE_SYSTEM, error);
    return false;
}

/* Always returns false. */
static bool explain_settings(const struct serial_link *serial, struct failure *failure) {
    failure_set(failure, CAUSE_SYSTEM, "the port does not take %d baud with these settings",
                serial->settings.baud);
    return false;
}

static void release_guard(struct serial_link *serial) {
    if (serial->guard >= 0)
        close(serial->guard);
    serial->guard = -1;
}

static bool take_guard(struct serial_link *serial, const char *path, struct failure *failure) {
    serial->guard = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (serial->guard < 0 || !isatty(serial->guard) || flock(serial->guard, LOCK_EX | LOCK_NB) < 0)
        return explain(path, errno, failure);
    return true;
}

static bool configure_port(struct sp_port *port, struct serial_settings settings) {
    static const enum sp_parity parities[] = {
        [PARITY_NONE] = SP_PARITY_NONE,
        [PARITY_EVEN] = SP_PARITY_EVEN,
        [PARITY_ODD] = SP_PARITY_ODD,
    };
    struct sp_port_config *config = NULL;
    if (sp_new_config(&config) != SP_OK)
        return false;
    sp_set_config_baudrate(config, settings.baud);
    sp_set_config_bits(config, 8);
    sp_set_config_parity(config, parities[settings.parity]);
    sp_set_config_stopbits(config, 1);
    /* The shorthand for "no flow control" leaves alone what a fresh configuration has not set. */
    sp_set_config_rts(config, SP_RTS_ON);
    sp_set_config_cts(config, SP_CTS_IGNORE);
    sp_set_config_dtr(config, SP_DTR_ON);
    sp_set_config_dsr(config, SP_DSR_IGNORE);
    sp_set_config_xon_xoff(config, SP_XONXOFF_DISABLED);
    bool configured = sp_set_config(port, config) == SP_OK;
    sp_free_config(config);
    return configured;
}

static bool open_with_library(struct serial_link *serial, const char *path,
                              struct failure *failure) {
    enum sp_return result = sp_open(serial->port, SP_MODE_READ_WRITE);
    if (result == SP_ERR_FAIL && errno == EWOULDBLOCK) {
        /* From version 0.1.2 the library takes the same lock itself. It leaves its descriptor
         * open when that fails. */
        sp_close(serial->port);
        release_guard(serial);
        result = sp_open(serial->port, SP_MODE_READ_WRITE);
    }
    if (result != SP_OK) /* No other result of the library's comes with an errno value. */
        return explain(path, result == SP_ERR_FAIL ? errno : ENOTSUP, failure);
    int *descriptor = &serial->channel.descriptor;
    sp_get_port_handle(serial->port, descriptor);
    fcntl(*descriptor, F_SETFD, FD_CLOEXEC);
    ioctl(*descriptor, TIOCEXCL); /* Keeps out programs that know nothing of the lock. */
    return (configure_port(serial->port, serial->settings) &&
            terminal_tune(*descriptor, serial->settings.parity)) ||
           explain_settings(serial, failure);
}

/* libserialport knows only ports that sysfs lists, and no pseudo-terminal is among them. */
static bool open_with_termios(struct serial_link *serial, struct failure *failure) {
    serial->channel.descriptor = serial->guard;
    serial->guard = -1;
    return terminal_configure(serial->channel.descriptor, serial->settings) ||
           explain_settings(serial, failure);
}

static bool open_port(struct serial_link *serial, struct failure *failure) {
    /* Resolved every time: after a replug, a stable name points to another device. */
    char path[PATH_MAX];
    if (!realpath(serial->path, path))
        return explain(serial->path, errno, failure);
    if (!take_guard(serial, path, failure))
        return false;
    if (sp_get_port_by_name(path, &serial->port) == SP_OK)
        return open_with_library(serial, path, failure);
    serial->port = NULL;
    return open_with_termios(serial, failure);
}

static void serial_open(struct link *link) {
    struct serial_link *serial = CONTAINER_OF(link, struct serial_link, channel.link);
    struct failure failure;
    if (!open_port(serial, &failure)) {
        link_report_closed(link, &failure);
        return;
    }
    tcflush(serial->channel.descriptor, TCIFLUSH); /* Whatever waits there answers somebody else. */
    channel_start(&serial->channel);
}

static void serial_close(struct link *link) {
    struct serial_link *serial = CONTAINER_OF(link, struct serial_link, channel.link);
    if (serial->port) {
        watch_stop(&serial->channel.watch);
        if (serial->channel.descriptor >= 0)
            ioctl(serial->channel.descriptor, TIOCNXCL);
        serial->channel.descriptor = -1; /* It is the library's to close. */
        sp_close(serial->port);
        sp_free_port(serial->port);
        serial->port = NULL;
    }
    channel_close(link);
    release_guard(serial);
}

struct link *serial_link_new(struct loop *loop, const char *path, struct serial_settings settings) {
    static const struct link_type type = {serial_open, channel_write, serial_close};
    size_t path_size = strlen(path) + 1;
    struct serial_link *serial =
        channel_allocate(sizeof *serial + path_size, &type, loop, CAUSE_UNPLUGGED);
    if (!serial)
        return NULL;
    serial->settings = settings;
    serial->guard = -1;
    memcpy(serial->path, path, path_size);
    return &serial->channel.link;
}

static bool append_text(struct blob *texts, const char *text) {
    return blob_append(texts, bytes_of(text, strlen(text) + 1), SIZE_MAX);
}

bool serial_list_ports(struct blob *texts) {
    struct sp_port **ports = NULL;
    enum sp_return result = sp_list_ports(&ports);
    if (result != SP_OK)
        return result != SP_ERR_MEM;
    bool fits = true;
    for (struct sp_port **port = ports; fits && *port; port++) {
        const char *description = sp_get_port_description(*port);
        fits = append_text(texts, sp_get_port_name(*port)) &&
               append_text(texts, description ? description : "");
    }
    sp_free_port_list(ports);
    return fits;
}
