/* What protects a lamp from being struck in a loop. It is pure, and follows the power's events. */
#pragma once

#include "device/power.h"

/* So many failed starts, or losses of power in one spell, block a lamp. */
enum { LAMP_FAILURES_LIMIT = 3 };

enum lamp_stage {
    LAMP_DARK,
    LAMP_KEYED,  /* "On" has left, but may have met nothing. If it is dark after all, so be it. */
    LAMP_TRIED,  /* The same, but a goal has sent it, so cooling means that it has failed. */
    LAMP_STRUCK, /* It has been struck by us, so dark means that it has failed. */
    LAMP_BURNING,
};

enum lamp_block { BLOCK_NONE, BLOCK_FAILED_STARTS, BLOCK_LOSSES, BLOCK_ERROR };

struct lamp {
    enum lamp_stage stage;
    enum lamp_block block;
    uint8_t failed_starts;
    uint8_t errors;       /* As they were last read. */
    uint8_t block_errors; /* Those that have blocked it. */
    bool knows_errors;
    bool has_just_failed; /* Its errors have not been read since. */
    bool is_block_new;    /* It has come since the last key. */
    bool has_gap;         /* Since it was last seen burning. */
    int64_t stage_ns;     /* When it lit; or, on the way there, the last word of that. */
    int64_t seen_lit_ns;  /* The last time. */
    int64_t blocked_ns;   /* Whoever asked before then gets no strike. */
    int64_t losses_ns[LAMP_FAILURES_LIMIT - 1]; /* The latest first. */
};

void lamp_init(struct lamp *lamp);

/* `before` and `after` are the power's states on either side of the event. Returns whether the
 * event has blocked the lamp, for the first time or anew. */
bool lamp_feed(struct lamp *lamp, const struct rules *rules, const struct event *event,
               const struct power *before, const struct power *after, int64_t now_ns);

/* `asked_ns` is when a person or an opening asked for the strike, or LONG_AGO_NS if nobody did. */
bool lamp_permits(const struct lamp *lamp, int64_t asked_ns);

/* When the lamp, if it goes on burning, has proved sound; NEVER_NS if that would change nothing. */
int64_t lamp_due_ns(const struct lamp *lamp, const struct rules *rules);
