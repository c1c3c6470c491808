/* A time in an iCalendar file, and the zone that it is in, which need not be the process's. */
#pragma once

#include "calendar/array.h"
#include "calendar/civil.h"

/* All the changes of a zone's offset. */
struct offsets {
    int first_s;
    struct array changes; /* Of struct offset_change, in order. */
};

struct offset_change {
    int64_t wall; /* The first that is read with the new offset. */
    int offset_s;
};

extern const struct offsets utc_offsets;

struct stamp {
    int64_t wall;
    const struct offsets *zone; /* NULL is the process's, whichever that is at the time. */
    bool is_date;
};

/* Changes may come in any order, if offsets_sort follows. */
bool offsets_add(struct offsets *offsets, int64_t instant, int from_s, int to_s,
                 struct problem *problem);
void offsets_sort(struct offsets *offsets);

/* As RFC 5545 has it, a skipped or repeated time is read with the offset before the change. */
int64_t stamp_instant(struct stamp stamp);

/* The date meant by a stamp that refers to an all-day event. */
int64_t stamp_day(struct stamp stamp);
