/* A protocol turns a request into bytes, and bytes into a reply. It does no I/O and keeps no
 * time. */
#pragma once

#include "base/failure.h"
#include "protocol/command.h"

/* The longest frame in either direction. */
enum { FRAME_LIMIT = 1024 };

/* What lies at the start of the bytes received. */
struct cut {
    enum { CUT_INCOMPLETE, CUT_NOISE, CUT_FRAME } kind;
    size_t size;
};

struct reply {
    /* The value read, or the whole frame for a raw command. Valid until the next decode. */
    struct bytes data;
    struct failure refusal; /* CAUSE_NONE unless the projector refused. */
};

/* One step of a greeting. The bytes are valid until the next call to the protocol. */
struct greeting {
    size_t consumed;
    struct bytes say;
    bool finished;
    struct bytes prefix; /* Once finished: what must precede the first command. */
};

struct protocol {
    /* Returns the size written, or 0 if the protocol cannot say this. A raw command's bytes come
     * as `data`. */
    size_t (*encode)(const struct protocol *protocol, enum operation operation, struct bytes code,
                     struct bytes data, uint8_t wire[FRAME_LIMIT]);
    /* `input` is not empty. */
    struct cut (*cut)(struct protocol *protocol, struct bytes input);
    /* Returns whether `frame` can be the answer to `command`, and if so fills `reply`. */
    bool (*decode)(struct protocol *protocol, const struct command *command, struct bytes frame,
                   struct reply *reply);
    /* Whether `frame`, which can answer the read `command`, could answer another command as well.
     * NULL if the answer to a read always names its item. */
    bool (*is_anonymous)(struct protocol *protocol, const struct command *command,
                         struct bytes frame);
    /* NULL if a new connection needs no greeting. Called when it opens, and then with all that
     * has come and is not yet consumed. */
    struct greeting (*greet)(struct protocol *protocol, bool starting, struct bytes input);
    /* Set by a call that could not do its work, and cleared by the caller. */
    struct failure failure;
};

/* One row of a protocol's table of error numbers. */
struct refusal {
    unsigned number;
    enum cause cause;
    const char *meaning;
};

/* `table` ends with a row that has no meaning. `word` is the protocol's name for an error. */
void refusal_explain(const struct refusal *table, const char *word, unsigned number,
                     struct failure *failure);
