/* Preloaded to set the wall clock. The symbolic link $WALL_CLOCK names the seconds to add to it,
 * and is read at every look, so that a test can make the clock jump. */
#include <errno.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

int clock_gettime(clockid_t clock, struct timespec *now) {
    int result = (int)syscall(SYS_clock_gettime, clock, now);
    const char *link = clock == CLOCK_REALTIME && result == 0 ? getenv("WALL_CLOCK") : NULL;
    char seconds[32] = "";
    int error = errno;
    if (link && syscall(SYS_readlinkat, -1, link, seconds, sizeof seconds - 1) > 0)
        now->tv_sec += strtoll(seconds, NULL, 10);
    errno = error;
    return result;
}
