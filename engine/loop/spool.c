#include "loop/spool.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/blob.h"
#include "loop/loop.h"
#include "loop/thread.h"

/* As much again may be on its way out. */
enum { WAITING_BYTES_AT_MOST = 512 << 10 };

#define PATIENCE_NS SECOND_NS

struct spool {
    int descriptor;
    uv_thread_t writer;
    uv_mutex_t mutex; /* For all that follows. */
    uv_cond_t changed;
    struct blob waiting;
    bool is_full, is_closing, has_ended;
};

static void write_all(struct spool *spool, struct bytes bytes) {
    while (bytes.size > 0) {
        ssize_t size =
            write(spool->descriptor, bytes.at, bytes.size < PIPE_BUF ? bytes.size : PIPE_BUF);
        if (size < 0 && errno != EAGAIN && errno != EINTR)
            return;
        if (size < 0)
            poll(&(struct pollfd){.fd = spool->descriptor, .events = POLLOUT}, 1, -1);
        else
            bytes = bytes_after(bytes, (size_t)size);
        uv_cond_broadcast(&spool->changed);
    }
}

static void keep_writing(void *data) {
    struct spool *spool = data;
    uv_mutex_lock(&spool->mutex);
    while (spool->waiting.size > 0 || !spool->is_closing) {
        if (spool->waiting.size == 0) {
            uv_cond_wait(&spool->changed, &spool->mutex);
            continue;
        }
        struct blob taken = spool->waiting;
        spool->waiting = (struct blob){0};
        spool->is_full = false;
        uv_mutex_unlock(&spool->mutex);
        write_all(spool, blob_bytes(&taken));
        blob_clear(&taken);
        uv_mutex_lock(&spool->mutex);
    }
    spool->has_ended = true;
    uv_cond_broadcast(&spool->changed);
    uv_mutex_unlock(&spool->mutex);
}

/* Once full it refuses short writes too, so that what is lost is one stretch. */
static ssize_t take(void *data, const char *text, size_t size) {
    struct spool *spool = data;
    uv_mutex_lock(&spool->mutex);
    if (spool->waiting.size > 0 && spool->waiting.size + size > WAITING_BYTES_AT_MOST)
        spool->is_full = true;
    bool is_taken = !spool->is_full && size <= WAITING_BYTES_AT_MOST &&
                    blob_append(&spool->waiting, bytes_of(text, size), SIZE_MAX);
    uv_cond_broadcast(&spool->changed);
    uv_mutex_unlock(&spool->mutex);
    if (!is_taken)
        errno = ENOBUFS;
    return is_taken ? (ssize_t)size : 0;
}

static void free_spool(struct spool *spool) {
    uv_cond_destroy(&spool->changed);
    uv_mutex_destroy(&spool->mutex);
    free(spool);
}

/* A writer that is stuck keeps its spool until the process ends. */
static int finish(void *data) {
    struct spool *spool = data;
    uv_mutex_lock(&spool->mutex);
    spool->is_closing = true;
    uv_cond_broadcast(&spool->changed);
    while (!spool->has_ended && uv_cond_timedwait(&spool->changed, &spool->mutex, PATIENCE_NS) == 0)
        continue;
    bool has_ended = spool->has_ended;
    uv_mutex_unlock(&spool->mutex);
    if (!has_ended)
        return EOF;
    uv_thread_join(&spool->writer);
    free_spool(spool);
    return 0;
}

FILE *spool_open(int descriptor) {
    struct spool *spool = calloc(1, sizeof *spool);
    if (!spool)
        return NULL;
    spool->descriptor = descriptor;
    if (uv_mutex_init(&spool->mutex) || uv_cond_init(&spool->changed) ||
        thread_start(&spool->writer, keep_writing, spool)) {
        free(spool);
        return NULL;
    }
    FILE *file = fopencookie(spool, "w", (cookie_io_functions_t){.write = take, .close = finish});
    if (file)
        (void)setvbuf(file, NULL, _IONBF, 0);
    else
        finish(spool);
    return file;
}
