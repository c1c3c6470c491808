/* The abstract projector of world.h, and its judge. Neither uses the engine's machines. A function
 * that returns text returns the property that is broken, or NULL. */
#pragma once

#include "world.h"

enum { FAILED_STARTS = 1, LOSSES = 2, ERRORS = 4 };

/* A family of projectors, and what may happen to it. */
struct model {
    const char *name;
    bool has_low_power; /* Its standby is silent, and needs "on" twice. */
    bool is_standby_silent;
    bool says_on_at_once; /* It tells only on or off, and whether it is locked out. */
    /* All at once would be too many states, so a search is about one of three things: a lamp with
     * these troubles; the end of every goal; or, with neither, lock-outs and proof. */
    unsigned troubles;
    bool has_deadlines;
    bool restarts;
    bool overhears; /* A status may come too late to be taken. No record keeps that. */
};

static inline bool model_is_about_proof(const struct model *model) {
    return !model->troubles && !model->has_deadlines;
}

bool unit_is_locked(const struct unit *unit);
/* What it says, or said a tick ago. */
struct status unit_status(const struct world *world, const struct model *model, bool is_old);
/* Somebody else puts it in this phase. */
void unit_meddle(struct world *world, const struct model *model, enum phase phase);
/* `fails` is for a warm-up that ends now, and `is_quick` for a cooling that could. */
void unit_tick(struct world *world, const struct model *model, bool fails, bool is_quick);

/* A key of the goal reaches it. */
const char *judge_key(struct world *world, const struct model *model, bool is_second);
/* The engine has sent a key, which may not arrive. */
void judge_sent(struct world *world, bool is_refused);
void judge_status(struct world *world, const struct model *model, const struct status *status,
                  bool is_old);
/* A true status has crossed the wire, but too late to be taken. */
void judge_overheard(struct world *world);
/* A question for the status got none. */
void judge_no_status(struct world *world, bool is_refusal);
void judge_errors(struct world *world);
void judge_new_goal(struct world *world, bool is_asked);
void judge_restart(struct world *world);
const char *judge_done(const struct world *world, const struct model *model);
