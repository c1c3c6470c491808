/* Sunrise and sunset as almanacs define them: the upper limb on a level horizon, at sea level.
 * Civil twilight lasts until the sun's centre is 6 degrees below it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct place {
    double latitude, longitude; /* Degrees north and east. */
};

/* The sunrise or dawn before the noon of a local day, or NEVER in polar day and night. */
int64_t sunrise_on(int64_t day, struct place place, bool is_twilight);

/* The sunset or dusk after that noon, which may be past midnight; or NEVER. */
int64_t sunset_on(int64_t day, struct place place, bool is_twilight);
