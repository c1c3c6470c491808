/* One thing to say to a projector, encoded and ready. A command does not change once made, and
 * many requests may share it. */
#pragma once

#include "base/bytes.h"

enum operation { OPERATION_GET, OPERATION_SET, OPERATION_KEY, OPERATION_ACTION, OPERATION_RAW };

struct command {
    unsigned references;
    enum operation operation;
    struct bytes wire;
    struct bytes hint;  /* What the decoder must know besides `wire`; see each protocol. */
    struct bytes label; /* Its meaning, for traces. */
    bool repeatable;    /* Sending it twice does no harm. */
    bool optional;      /* No answer is no failure. */
    bool unfenced;      /* Goes out even while the link is out of step. Needs `optional`. */
    bool patient;       /* Though `unfenced`, it waits for a fence while an answer is overdue. */
    bool secret;        /* Neither it nor its answer may be shown. */
    int64_t timeout_ns; /* How long its answer may take. */
    int64_t gap_ns;     /* The quiet that must follow it, and its answer. */
};

/* Copies `model` together with the bytes that it points to. Returns NULL without memory. */
struct command *command_new(const struct command *model);
struct command *command_retain(struct command *command);
/* Accepts NULL. */
void command_release(struct command *command);

bool command_is_same_read(const struct command *a, const struct command *b);
