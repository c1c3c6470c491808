/* Passes the pseudo-terminal SHIM_PORT off as a real serial port, so that libserialport takes it.
 * It gets a sysfs entry and modem lines, and keeps the settings that a pseudo-terminal would drop.
 * Each new setting goes to the file SHIM_LOG as a line: the speeds, c_iflag, c_oflag, c_cflag and
 * c_lflag. The port starts with every setting wrong. */
#include <dlfcn.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#define NEXT(name) ((__typeof__(&(name)))dlsym(RTLD_NEXT, #name))

static struct termios kept;
static bool has_kept;

static bool is_entry(const char *path) {
    static const char prefix[] = "/sys/class/tty/";
    const char *port = getenv("SHIM_PORT");
    return port && strncmp(path, prefix, strlen(prefix)) == 0 &&
           strcmp(path + strlen(prefix), port + strlen("/dev/")) == 0;
}

static bool is_port(int descriptor) {
    const char *port = getenv("SHIM_PORT");
    struct stat given, wanted;
    return port && fstat(descriptor, &given) == 0 && stat(port, &wanted) == 0 &&
           S_ISCHR(given.st_mode) && given.st_rdev == wanted.st_rdev;
}

/* Which of these the library calls depends on the C library that it was built against. They have
 * names of their own here, because the headers may rename lstat. */
int shim_lstat(const char *path, void *status) __asm__("lstat");
int shim_lstat64(const char *path, void *status) __asm__("lstat64");
int shim_lxstat(int version, const char *path, void *status) __asm__("__lxstat");

static int forward_lstat(const char *name, const char *path, void *status) {
    int (*next)(const char *, void *) = dlsym(RTLD_NEXT, name);
    return next(is_entry(path) ? "/proc/self" : path, status);
}

int shim_lstat(const char *path, void *status) {
    return forward_lstat("lstat", path, status);
}

int shim_lstat64(const char *path, void *status) {
    return forward_lstat("lstat64", path, status);
}

int shim_lxstat(int version, const char *path, void *status) {
    (void)version;
    return forward_lstat("lstat", path, status);
}

ssize_t readlink(const char *path, char *target, size_t size) {
    return NEXT(readlink)(is_entry(path) ? "/proc/self" : path, target, size);
}

int ioctl(int descriptor, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if ((request != TIOCMGET && request != TIOCMBIS && request != TIOCMBIC) || !is_port(descriptor))
        return NEXT(ioctl)(descriptor, request, argument);
    if (request == TIOCMGET)
        *(int *)argument = 0;
    return 0;
}

int tcgetattr(int descriptor, struct termios *line) {
    int result = NEXT(tcgetattr)(descriptor, line);
    if (result < 0 || !is_port(descriptor))
        return result;
    if (!has_kept) {
        kept = *line;
        cfsetspeed(&kept, B1200);
        kept.c_iflag |= IXON | IXOFF | IXANY | ICRNL | ISTRIP;
        kept.c_oflag |= OPOST;
        kept.c_cflag = (kept.c_cflag & ~(tcflag_t)CSIZE) | CS7 | CSTOPB | PARENB | PARODD | CRTSCTS;
        kept.c_lflag |= ICANON | ECHO | ISIG;
        has_kept = true;
    }
    *line = kept;
    return 0;
}

int tcsetattr(int descriptor, int when, const struct termios *line) {
    if (!is_port(descriptor))
        return NEXT(tcsetattr)(descriptor, when, line);
    kept = *line;
    has_kept = true;
    const char *path = getenv("SHIM_LOG");
    FILE *log = path ? fopen(path, "ae") : NULL;
    if (!log)
        return -1;
    (void)fprintf(log, "%u %u %u %u %u %u\n", cfgetispeed(line), cfgetospeed(line), line->c_iflag,
                  line->c_oflag, line->c_cflag, line->c_lflag);
    (void)fclose(log);
    struct termios plain = *line;
    plain.c_cflag = (plain.c_cflag & ~(tcflag_t)(CSIZE | PARENB)) | CS8;
    return NEXT(tcsetattr)(descriptor, when, &plain);
}
