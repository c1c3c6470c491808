/* Days as people say them: "first Sunday of the month", "the 15th", "every other Tuesday". */
#pragma once

#include "calendar/days.h"

/* "first and third Monday", "last Friday", "1st and 15th", "last day". */
struct ordinal_phrase {
    struct numbers places;   /* From 1, or LAST_PLACE. */
    struct numbers weekdays; /* Empty if it counts the days of the month. */
    bool names_month;        /* It ends in "of the month". */
};

bool phrase_is_ordinal_next(const struct scanner *scanner);

bool phrase_parse_ordinal(struct scanner *scanner, struct ordinal_phrase *phrase);

/* Narrows `days`, whose days of the month and of the week it replaces. */
void phrase_apply_ordinal(const struct ordinal_phrase *phrase, struct days *days);

/* "every other" (which leaves a weekday to follow), "every 3 weeks", "every other day". */
bool phrase_scan_stride(struct scanner *scanner, struct stride *stride);
