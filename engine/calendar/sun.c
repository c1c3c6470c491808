#include "calendar/sun.h"

#include <math.h>
#include <stdlib.h>

#include "calendar/civil.h"
#include "calendar/zone.h"

#define DEGREE (M_PI / 180)
#define TURN (2 * M_PI)

/* Refraction lifts the sun by 34 minutes of arc, and its limb is 16 above its centre. */
#define HORIZON (-50.0 / 60 * DEGREE)
#define TWILIGHT (-6 * DEGREE)

enum { J2000 = 946728000 }; /* 2000-01-01 12:00 UTC */

struct position {
    double declination, hour_angle;
};

/* The Astronomical Almanac's low-precision series, good to about 0.01 degrees. */
static struct position position_at(int64_t instant, struct place place) {
    double days = (double)(instant - J2000) / DAY_S;
    double anomaly = (357.528 + 0.9856003 * days) * DEGREE;
    double longitude =
        (280.460 + 0.9856474 * days + 1.915 * sin(anomaly) + 0.020 * sin(2 * anomaly)) * DEGREE;
    double obliquity = (23.439 - 0.0000004 * days) * DEGREE;
    double right_ascension = atan2(cos(obliquity) * sin(longitude), cos(longitude));
    double sidereal_time = (280.46061837 + 360.98564736629 * days + place.longitude) * DEGREE;
    return (struct position){asin(sin(obliquity) * sin(longitude)),
                             remainder(sidereal_time - right_ascension, TURN)};
}

static bool is_up(int64_t instant, struct place place, double altitude) {
    struct position sun = position_at(instant, place);
    double latitude = place.latitude * DEGREE;
    return sin(latitude) * sin(sun.declination) +
               cos(latitude) * cos(sun.declination) * cos(sun.hour_angle) >
           sin(altitude);
}

/* Starts from the clock's noon, so that the day is right in zones far from their meridian too. */
static int64_t solar_noon(int64_t day, struct place place) {
    int64_t noon = zone_instant(day * DAY_S + DAY_S / 2);
    return noon - llround(position_at(noon, place).hour_angle / TURN * DAY_S);
}

/* Halving needs no special case on the days when the sun only grazes the horizon. */
static int64_t crossing(int64_t noon, int64_t midnight, struct place place, bool is_twilight) {
    double altitude = is_twilight ? TWILIGHT : HORIZON;
    if (!is_up(noon, place, altitude) || is_up(midnight, place, altitude))
        return NEVER;
    int64_t light = noon, dark = midnight;
    while (llabs(light - dark) > 1) {
        int64_t middle = light + (dark - light) / 2;
        if (is_up(middle, place, altitude))
            light = middle;
        else
            dark = middle;
    }
    return light;
}

int64_t sunrise_on(int64_t day, struct place place, bool is_twilight) {
    int64_t noon = solar_noon(day, place);
    return crossing(noon, noon - DAY_S / 2, place, is_twilight);
}

int64_t sunset_on(int64_t day, struct place place, bool is_twilight) {
    int64_t noon = solar_noon(day, place);
    return crossing(noon, noon + DAY_S / 2, place, is_twilight);
}
