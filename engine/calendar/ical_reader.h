/* What the parts of icalendar_step share while they work through a file. */
#pragma once

#include "calendar/ical_value.h"
#include "calendar/icalendar.h"

struct ical_reader {
    struct icalendar *calendar;
    struct problem *problem;
    struct ical_outline outline;
    char zone_names[ICALENDAR_ZONES_LIMIT][ICAL_TEXT_SIZE]; /* Those of calendar->zones. */
    const struct offsets *zones[ICALENDAR_ZONES_LIMIT];     /* What each name stands for. */
    struct array versions; /* Of struct version, sorted once all are known. */
    bool knows_versions;
    size_t position; /* In the outline's lines. */
    /* What is left of the budgets that bound time and memory. */
    int64_t days_to_test; /* While reading. */
    int64_t query_days;   /* In each later question about one day. */
    int dates;
};
