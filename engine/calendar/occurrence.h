/* The instants at which an expression occurs, in the process's zone.
 *
 * A time that daylight saving skips occurs when the gap ends, and one that it repeats occurs the
 * first time. Times in every hour occur whenever the clock shows one, which keeps their rhythm. */
#pragma once

#include "calendar/expression.h"

/* The first that is later than `after`, or NEVER. */
int64_t occurrence_next(const struct expression *expression, int64_t after);

/* The last from `earliest` to `latest` inclusive, or NEVER. */
int64_t occurrence_last(const struct expression *expression, int64_t earliest, int64_t latest);

/* When a time of day occurs on a local day. NEVER if the sun does not rise or set on it. */
int64_t occurrence_on(const struct time_of_day *time, int64_t day);
