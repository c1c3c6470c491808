/* Preloaded to hold up each change of a terminal's modes, as a busy machine may. */
#include <dlfcn.h>
#include <termios.h>
#include <unistd.h>

enum { DELAY_US = 100000 };

int tcsetattr(int descriptor, int when, const struct termios *modes) {
    __typeof__(tcsetattr) *real = dlsym(RTLD_NEXT, "tcsetattr");
    usleep(DELAY_US);
    return real(descriptor, when, modes);
}
