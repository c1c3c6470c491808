/* The figures by which power, lamp and goal decide. They are data, so that a test can shrink time
 * until every state can be visited. */
#pragma once

#include "loop/loop.h"

/* Before every time that a clock can give, and far enough from the end to add a duration to. */
#define LONG_AGO_NS (INT64_MIN / 4)

struct rules {
    /* Of a model and a site: */
    int64_t lag_ns;     /* For a status to follow a key, with a margin. */
    int64_t pair_ns;    /* The second of two waking keys is no use, or harmful, after this. */
    int64_t start_ns;   /* After "on", or word of it, a silent projector may be warming so long. */
    int64_t warm_up_ns; /* It is warming so long after its status says on; 0 if the status tells. */
    int64_t cool_down_ns; /* A silent projector is cooling so long after it began to. */
    int64_t silence_ns;   /* For a goal whose projector never answers. */
    bool has_low_power;   /* It may be silent in standby, and still hear "on". */
    bool is_standby_silent;
    /* The same for all: */
    int64_t standby_ns;    /* One that has answered in standby so long always does. */
    int64_t refusal_ns;    /* A refusal to tell the power counts when it has lasted so long. */
    int64_t outcome_ns;    /* What is seen later than this says nothing of a start. */
    int64_t burn_ns;       /* A lamp that has burnt so long is sound. */
    int64_t loss_spell_ns; /* Losses of power count together within this. */
};

/* The product's own figures, around those of a model. The flags and `silence_ns` are left at 0. */
struct rules rules_of(int64_t lag_ns, int64_t warm_up_ns, int64_t cool_down_ns);
