/* Preloaded to watch or to stall the system. With SAY_SYNC set, each sync names its file on
 * standard output. With SLOW_HOST set, looking that name up takes a minute, and no query is sent.
 */
#include <dlfcn.h>
#include <limits.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int sync_aloud(int descriptor) {
    char link[64];
    char path[PATH_MAX] = "";
    int result = (int)syscall(SYS_fsync, descriptor);
    (void)snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    if (getenv("SAY_SYNC") && readlink(link, path, sizeof path - 1) > 0)
        dprintf(STDOUT_FILENO, "sync:%s\n", basename(path));
    return result;
}

int fsync(int descriptor) {
    return sync_aloud(descriptor);
}

int fdatasync(int descriptor) {
    return sync_aloud(descriptor);
}

int getaddrinfo(const char *host, const char *service, const struct addrinfo *hints,
                struct addrinfo **found) {
    const char *slow = getenv("SLOW_HOST");
    if (slow && host && strcmp(host, slow) == 0) {
        if (!hints || !(hints->ai_flags & AI_NUMERICHOST))
            sleep(60);
        return EAI_NONAME;
    }
    __typeof__(getaddrinfo) *real = dlsym(RTLD_NEXT, "getaddrinfo");
    return real(host, service, hints, found);
}
