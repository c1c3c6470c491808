/* A set of times of day, such as "08:45", "8pm", "*:0/15" or "30m before sunset". */
#pragma once

#include "calendar/numbers.h"
#include "calendar/scanner.h"

enum anchor { ANCHOR_CLOCK, ANCHOR_SUNRISE, ANCHOR_SUNSET };

enum { SUN_OFFSET_LIMIT_S = 12 * 3600 };

struct times {
    enum anchor anchor;
    struct numbers hours, minutes, seconds; /* By the clock. */
    int offset_s;                           /* From the sun. */
    bool is_twilight;                       /* Dawn for sunrise, and dusk for sunset. */
};

/* Midnight is 0. */
struct times times_only(int second_of_day);

/* Every `period_s` from midnight on. It divides a minute, an hour or a day in whole units. */
struct times times_every(int period_s);

/* The first second of the day, not before `from`, that the clock's times hold; or -1. */
int times_next(const struct times *times, int from);

/* Whether times come next, well written or not. */
bool times_are_next(const struct scanner *scanner);

bool times_parse(struct scanner *scanner, struct times *times);
