/* A child process in a session of its own, with its input given and its output collected. */
#pragma once

#include "base/blob.h"
#include "loop/loop.h"

/* For each of standard output and standard error. What comes beyond it is dropped. */
enum { CHILD_OUTPUT_LIMIT = 1024 * 1024 };

struct child;

struct child_result {
    int status, signal;
    struct bytes output, errors;
    bool is_truncated;
};

struct child_settings {
    char **arguments;      /* The first is the program, which is looked for along PATH. */
    char **environment;    /* "NAME=value" */
    const char *directory; /* NULL for our own. */
    struct bytes input;
    bool shares_output; /* It writes where we do, and nothing is collected. */
    /* Comes when the process itself has ended, whatever it has left running. It must not free. */
    void (*ended)(void *owner, const struct child_result *result);
    void *owner;
};

/* Returns 0 or an errno value. The child inherits no descriptor beyond the standard three. */
int child_start(struct child **child, struct loop *loop, const struct child_settings *settings);

/* Kills the whole process group, unless the child has ended. `ended` still follows. */
void child_kill(struct child *child);

/* Kills likewise. Nothing follows. */
void child_free(struct child *child);
