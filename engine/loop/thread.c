#include "loop/thread.h"

#include <signal.h>

int thread_start(uv_thread_t *thread, uv_thread_cb run, void *data) {
    sigset_t blocked, before;
    sigfillset(&blocked);
    sigdelset(&blocked, SIGTTOU);
    pthread_sigmask(SIG_SETMASK, &blocked, &before);
    int error = -uv_thread_create(thread, run, data);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return error;
}
