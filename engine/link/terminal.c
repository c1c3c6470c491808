#include "link/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

#include "link/channel.h"

static speed_t speed_of(int baud) {
    static const struct {
        int baud;
        speed_t speed;
    } speeds[] = {
        {300, B300},     {600, B600},       {1200, B1200},     {2400, B2400},
        {4800, B4800},   {9600, B9600},     {19200, B19200},   {38400, B38400},
        {57600, B57600}, {115200, B115200}, {230400, B230400},
    };
    for (size_t i = 0; i < COUNT_OF(speeds); i++)
        if (speeds[i].baud == baud)
            return speeds[i].speed;
    return B0;
}

/* A byte with bad parity is dropped, which spoils its frame. Left to itself the kernel would pass
 * it on, and Sony's checksum would often miss it. */
static void tune(struct termios *line, enum parity parity) {
    line->c_cc[VMIN] = 1;
    line->c_cc[VTIME] = 0;
    line->c_iflag &= ~(tcflag_t)(INPCK | IGNPAR);
    if (parity != PARITY_NONE)
        line->c_iflag |= INPCK | IGNPAR;
    /* libserialport 0.1.1 looks for this flag in the wrong field, and so never clears it. Left on
     * by another program, it would let no byte out over a three-wire cable. */
    line->c_cflag &= ~(tcflag_t)CRTSCTS;
}

bool terminal_configure(int descriptor, struct serial_settings settings) {
    struct termios line;
    speed_t speed = speed_of(settings.baud);
    if (speed == B0 || tcgetattr(descriptor, &line) < 0)
        return false;
    cfmakeraw(&line);
    cfsetspeed(&line, speed);
    tune(&line, settings.parity);
    line.c_iflag &= ~(tcflag_t)(IXOFF | IXANY);
    line.c_cflag &= ~(tcflag_t)(CSTOPB | PARODD);
    line.c_cflag |= CLOCAL | CREAD;
    if (tcsetattr(descriptor, TCSANOW, &line) < 0)
        return false;
    if (settings.parity == PARITY_NONE)
        return true;
    /* A step of its own: a pseudo-terminal has no parity, and says so with EINVAL. */
    line.c_cflag |= PARENB | (settings.parity == PARITY_ODD ? PARODD : 0);
    return tcsetattr(descriptor, TCSANOW, &line) == 0 || errno == EINVAL;
}

bool terminal_tune(int descriptor, enum parity parity) {
    struct termios line;
    if (tcgetattr(descriptor, &line) < 0)
        return false;
    tune(&line, parity);
    return tcsetattr(descriptor, TCSANOW, &line) == 0;
}

struct terminal_link {
    struct channel channel;
    int client_side; /* Held open, or the far side would see a hang-up between clients. */
};

static void terminal_open(struct link *link) {
    link_report_errno(link, CAUSE_UNPLUGGED, ENOTCONN);
}

/* Like a real line, it loses what nobody reads. */
static void terminal_write(struct link *link, struct bytes bytes) {
    struct terminal_link *terminal = CONTAINER_OF(link, struct terminal_link, channel.link);
    if (terminal->channel.link.unsent_size > 0)
        tcflush(terminal->client_side, TCIFLUSH);
    channel_write(link, bytes);
}

static void terminal_close(struct link *link) {
    struct terminal_link *terminal = CONTAINER_OF(link, struct terminal_link, channel.link);
    channel_close(link);
    if (terminal->client_side >= 0)
        close(terminal->client_side);
    terminal->client_side = -1;
}

static bool create(struct terminal_link *terminal, char name[TERMINAL_NAME_SIZE]) {
    int far_side = terminal->channel.descriptor = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (far_side < 0 || grantpt(far_side) < 0 || unlockpt(far_side) < 0 ||
        ptsname_r(far_side, name, TERMINAL_NAME_SIZE) != 0)
        return false;
    terminal->client_side = open(name, O_RDWR | O_NOCTTY | O_CLOEXEC);
    /* Raw from the start, or the terminal would echo the emulator's words back to it. */
    return terminal->client_side >= 0 &&
           terminal_configure(terminal->client_side, (struct serial_settings){.baud = 38400});
}

struct link *terminal_link_new(struct loop *loop, char name[TERMINAL_NAME_SIZE]) {
    static const struct link_type type = {terminal_open, terminal_write, terminal_close};
    struct terminal_link *terminal =
        channel_allocate(sizeof *terminal, &type, loop, CAUSE_UNPLUGGED);
    if (!terminal)
        return NULL;
    terminal->client_side = -1;
    if (!create(terminal, name)) {
        int error = errno;
        link_free(&terminal->channel.link);
        errno = error;
        return NULL;
    }
    channel_start(&terminal->channel);
    return &terminal->channel.link;
}
