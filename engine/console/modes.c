#include "console/modes.h"

#include <signal.h>
#include <stddef.h>
#include <termios.h>
#include <unistd.h>

static const int fatal_signals[] = {SIGHUP,  SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM,
                                    SIGXCPU, SIGILL, SIGABRT, SIGBUS,  SIGFPE,  SIGSEGV};

static struct termios held;
static volatile sig_atomic_t is_held;

void modes_restore(void) {
    if (is_held)
        tcsetattr(STDIN_FILENO, TCSANOW, &held);
}

/* The default action is back in force by now. */
static void on_fatal_signal(int number) {
    modes_restore();
    (void)raise(number);
}

void modes_hold(void) {
    is_held = tcgetattr(STDIN_FILENO, &held) == 0;
    struct sigaction action = {.sa_handler = on_fatal_signal, .sa_flags = SA_RESETHAND};
    for (size_t i = 0; i < sizeof fatal_signals / sizeof *fatal_signals; i++) {
        struct sigaction before;
        if (sigaction(fatal_signals[i], NULL, &before) == 0 && before.sa_handler == SIG_DFL)
            sigaction(fatal_signals[i], &action, NULL);
    }
}

void modes_release(void) {
    modes_restore();
    is_held = 0;
}

void modes_read_suspend_key(void) {
    struct termios modes;
    if (tcgetattr(STDIN_FILENO, &modes) < 0)
        return;
    modes.c_cc[VSUSP] = _POSIX_VDISABLE;
    tcsetattr(STDIN_FILENO, TCSANOW, &modes);
}

void modes_suspend(void) {
    struct termios modes;
    if (tcgetattr(STDIN_FILENO, &modes) < 0)
        return;
    modes_restore();
    kill(0, SIGTSTP);
    tcsetattr(STDIN_FILENO, TCSANOW, &modes);
}
