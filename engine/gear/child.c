#include "gear/child.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "loop/watch.h"

enum { STANDARD_COUNT = 3, READ_SIZE = 65536, LAST_READS = 16 };

/* Our end of one of the child's standard descriptors. */
struct conduit {
    struct watch watch;
    int descriptor;
    struct blob contents;
    size_t written;
    bool is_truncated;
};

struct child {
    uv_process_t process;
    struct conduit conduits[STANDARD_COUNT];
    bool is_running;
    void (*ended)(void *owner, const struct child_result *result);
    void *owner;
};

static void close_conduit(struct conduit *conduit) {
    watch_stop(&conduit->watch);
    if (conduit->descriptor >= 0)
        close(conduit->descriptor);
    conduit->descriptor = -1;
}

/* Returns whether there may be more at once. */
static bool read_some(struct conduit *conduit) {
    uint8_t bytes[READ_SIZE];
    ssize_t size = conduit->descriptor < 0 ? 0 : read(conduit->descriptor, bytes, sizeof bytes);
    if (size > 0)
        conduit->is_truncated |=
            !blob_append(&conduit->contents, bytes_of(bytes, (size_t)size), CHILD_OUTPUT_LIMIT);
    else if (size == 0 || errno != EAGAIN)
        close_conduit(conduit);
    return size > 0;
}

static void on_readable(struct watch *watch, int events) {
    (void)events;
    read_some(CONTAINER_OF(watch, struct conduit, watch));
}

static void on_writable(struct watch *watch, int events) {
    struct conduit *conduit = CONTAINER_OF(watch, struct conduit, watch);
    struct bytes rest = bytes_after(blob_bytes(&conduit->contents), conduit->written);
    ssize_t size = write(conduit->descriptor, rest.at, rest.size);
    if (size > 0)
        conduit->written += (size_t)size;
    if (events < 0 || (size < 0 ? errno != EAGAIN : (size_t)size == rest.size))
        close_conduit(conduit);
}

static void on_ended(uv_process_t *process, int64_t status, int signal) {
    struct child *child = CONTAINER_OF(process, struct child, process);
    struct conduit *output = &child->conduits[STDOUT_FILENO];
    struct conduit *errors = &child->conduits[STDERR_FILENO];
    child->is_running = false;
    /* Not up to the end, which a process left in the background could put off for ever. */
    for (int count = 0; count < LAST_READS; count++) {
        bool has_more = read_some(output);
        if (!read_some(errors) && !has_more)
            break;
    }
    for (int i = 0; i < STANDARD_COUNT; i++)
        close_conduit(&child->conduits[i]);
    struct child_result result = {(int)status, signal, blob_bytes(&output->contents),
                                  blob_bytes(&errors->contents),
                                  output->is_truncated || errors->is_truncated};
    child->ended(child->owner, &result);
    for (int i = 0; i < STANDARD_COUNT; i++)
        blob_clear(&child->conduits[i].contents);
}

/* Lua's io.open, some libraries and our own parent leave descriptors open across exec. */
static void keep_descriptors_to_ourselves(void) {
    DIR *listing = opendir("/proc/self/fd");
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        long descriptor = strtol(entry->d_name, NULL, 10);
        if (descriptor >= STANDARD_COUNT)
            fcntl((int)descriptor, F_SETFD, FD_CLOEXEC);
    }
    closedir(listing);
}

/* Returns 0 or an errno value. */
static int open_conduit(struct conduit *conduit, struct loop *loop, bool is_input, int *far_end) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) < 0)
        return errno;
    conduit->descriptor = ends[is_input];
    *far_end = ends[!is_input];
    conduit->watch.ready = is_input ? on_writable : on_readable;
    return watch_start(loop, &conduit->watch, conduit->descriptor,
                       is_input ? UV_WRITABLE : UV_READABLE);
}

static int spawn(struct child *child, struct loop *loop, const struct child_settings *settings) {
    uv_stdio_container_t standard[STANDARD_COUNT];
    int far_ends[STANDARD_COUNT] = {-1, -1, -1};
    int error = 0;
    for (int i = 0; i < STANDARD_COUNT && !error; i++) {
        bool is_shared = i != STDIN_FILENO && settings->shares_output;
        if (!is_shared)
            error = open_conduit(&child->conduits[i], loop, i == STDIN_FILENO, &far_ends[i]);
        standard[i] = (uv_stdio_container_t){UV_INHERIT_FD, {.fd = is_shared ? i : far_ends[i]}};
    }
    uv_process_options_t options = {
        .exit_cb = on_ended,
        .file = settings->arguments[0],
        .args = settings->arguments,
        .env = settings->environment,
        .cwd = settings->directory,
        .flags = UV_PROCESS_DETACHED,
        .stdio_count = STANDARD_COUNT,
        .stdio = standard,
    };
    keep_descriptors_to_ourselves();
    if (!error)
        error = -uv_spawn(&loop->uv, &child->process, &options);
    for (int i = 0; i < STANDARD_COUNT; i++)
        if (far_ends[i] >= 0)
            close(far_ends[i]);
    return error;
}

int child_start(struct child **started, struct loop *loop, const struct child_settings *settings) {
    struct child *child = calloc(1, sizeof *child);
    if (!child)
        return ENOMEM;
    child->ended = settings->ended;
    child->owner = settings->owner;
    for (int i = 0; i < STANDARD_COUNT; i++)
        child->conduits[i].descriptor = -1;
    bool has_input =
        blob_append(&child->conduits[STDIN_FILENO].contents, settings->input, SIZE_MAX);
    int error = has_input ? spawn(child, loop, settings) : ENOMEM;
    child->is_running = !error;
    if (error)
        child_free(child);
    else
        *started = child;
    return error;
}

void child_kill(struct child *child) {
    if (child && child->is_running)
        kill(-child->process.pid, SIGKILL);
}

static void on_closed(uv_handle_t *process) {
    free(CONTAINER_OF(process, struct child, process));
}

void child_free(struct child *child) {
    if (!child)
        return;
    child_kill(child);
    for (int i = 0; i < STANDARD_COUNT; i++) {
        close_conduit(&child->conduits[i]);
        blob_clear(&child->conduits[i].contents);
    }
    if (child->process.loop) /* Also after a uv_spawn that failed. */
        uv_close((uv_handle_t *)&child->process, on_closed);
    else
        free(child);
}
