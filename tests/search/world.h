/* The world of power.c: an abstract projector, an engine that is nothing but the pure
 * machines, and a judge who knows the truth and what has crossed the wire.
 *
 * Time goes in ticks, and now is always 0. Every figure of `struct rules` is a tick or a few. */
#pragma once

#include "device/goal.h"

enum { TICK = 2 }; /* So that there is an instant between two ticks. */

/* In ticks. The projector's own times are at most these. */
enum { LAG = 1, WARM_UP = 2, START = 3, COOL_DOWN = 2, SILENCE = 2, PATIENCE = 5 };
enum { STANDBY = 1, REFUSAL = 1, OUTCOME = 3, BURN = 1, LOSS_SPELL = 6 };

struct unit {
    int8_t phase;      /* The truth. */
    int8_t left;       /* Ticks of warm-up, of the lock-out that follows it, or of cooling. */
    int8_t is_lagging; /* Its status has yet to follow, which it does within this tick. */
    int8_t is_roused;  /* Its low-power standby has had one key. */
    int8_t has_error;
    /* What it would have said a tick ago, if it has had no key since. */
    int8_t old_phase, was_locked, was_dark, is_old_of_this_spell;
};

/* A spell is a warm-up with the burning that follows it, a cooling, or a standby. */
struct judge {
    int8_t is_spell_known; /* A key of the engine has begun it, or a status has told of it. */
    int8_t is_meddled;     /* Somebody else has switched it, and no status has told of that. */
    int8_t
        cooling_ticks; /* Left in which a status of cooling would seem to be of the last cooling. */
    int8_t is_goal_new;   /* It has begun in this tick. */
    int8_t has_held;      /* The power that the goal wants, at some time since that began. */
    int8_t standby_ticks; /* 1 more than it has been heard in standby without a break. */
    int8_t stands_by;
    /* It counts only the failures that nobody could doubt. */
    int8_t is_struck, is_warming, strike_age, failures;
    int8_t lit_ticks; /* 1 more than it has been heard burning. */
    int8_t has_gap, losses[2], knows_no_error;
    int8_t is_blocked,
        is_asked;         /* The goal's ask is newer than the block, and than its last strike. */
    int8_t is_ask_newest; /* No strike, and no sign of life, has come since. */
    int8_t strikes;       /* Of this goal. */
};

enum activity { NO_GOAL, WILL_LOOK, PAUSES, WILL_READ_ERRORS, WILL_PRESS, WILL_PRESS_AGAIN };

struct world {
    struct machine machine, stored;
    struct goal goal;
    uint8_t activity;
    uint8_t has_waited; /* A tick has passed since the goal's last step. */
    struct unit unit;
    struct judge judge;
};

enum { PACKED_SIZE = 112 };

/* Two worlds that can only do the same from here on are given the same bytes. */
void world_pack(const struct world *world, int8_t packed[PACKED_SIZE]);
void world_unpack(const int8_t packed[PACKED_SIZE], struct world *world);
/* Moves every time of the engine a tick into the past. */
void world_age(struct world *world);
