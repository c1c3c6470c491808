#include "calendar/zone_label.h"

#include <stdio.h>

#include "calendar/civil.h"
#include "calendar/scanner.h"
#include "calendar/windows_zones.h"

enum { PLACE_SIZE = 48, SAMPLE_YEAR = 2025 };

static const char *const regions[] = {"Europe", "America",  "Asia",    "Australia",
                                      "Africa", "Atlantic", "Pacific", "Indian"};

/* "(UTC+01:00)", "(GMT-05.00)" or "(UTC)". */
static bool scan_offset(struct scanner *scanner, int *offset_s) {
    int64_t hours = 0, minutes = 0;
    if (!scan_text(scanner, "(") || !scan_word(scanner, "UTC GMT"))
        return false;
    scan_spaces(scanner);
    int sign = scan_text(scanner, "-") ? -1 : scan_text(scanner, "+") ? 1 : 0;
    if (sign != 0 && scan_number(scanner, &hours) &&
        (scan_text(scanner, ":") || scan_text(scanner, ".")))
        scan_number(scanner, &minutes);
    if (hours > 14 || minutes > 59)
        return false;
    *offset_s = sign * (int)(hours * HOUR_S + minutes * MINUTE_S);
    return scan_text(scanner, ")");
}

static void find_standard_offset(void *offset_s) {
    int64_t winter = new_years_day(SAMPLE_YEAR) * DAY_S;
    *(int *)offset_s =
        (int)earlier_of(zone_offset(winter), zone_offset(winter + INT64_C(182) * DAY_S));
}

static bool has_offset(const char *name, int offset_s) {
    int standard_s = 0;
    if (!zone_exists(name))
        return false;
    zone_visit(name, find_standard_offset, &standard_s);
    return standard_s == offset_s;
}

/* "Eastern Time" and "Hawaii" are not cities, but lead to Windows' own names. */
static bool find_by_windows_name(const char *place, int offset_s, char name[ZONE_NAME_SIZE]) {
    static const char *const endings[] = {" Standard Time", "n Standard Time", "an Standard Time"};
    const char *time = strstr(place, " Time");
    int size = (int)(time ? (size_t)(time - place) : strlen(place));
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        (void)snprintf(name, ZONE_NAME_SIZE, "%.*s%s", size, place, endings[i]);
        const char *known = windows_zone(name);
        if (known && has_offset(known, offset_s))
            return snprintf(name, ZONE_NAME_SIZE, "%s", known) > 0;
    }
    return false;
}

static bool find_by_city(char *city, int offset_s, char name[ZONE_NAME_SIZE]) {
    for (char *space = city; (space = strchr(space, ' '));)
        *space = '_';
    for (size_t i = 0; i < COUNT_OF(regions); i++) {
        (void)snprintf(name, ZONE_NAME_SIZE, "%s/%s", regions[i], city);
        if (has_offset(name, offset_s))
            return true;
    }
    return false;
}

bool zone_of_label(const char *label, char name[ZONE_NAME_SIZE]) {
    struct scanner scanner = {.rest = bytes_of_text(label)};
    int offset_s;
    if (!scan_offset(&scanner, &offset_s))
        return false;
    if (offset_s == 0 && strstr(label, "Universal Time"))
        return snprintf(name, ZONE_NAME_SIZE, "UTC") > 0;
    for (const char *rest = (const char *)scanner.rest.at; *rest != '\0';) {
        rest += strspn(rest, " ,/():\\");
        size_t size = strcspn(rest, ",/():\\"), trimmed = size;
        while (trimmed > 0 && rest[trimmed - 1] == ' ')
            trimmed--;
        char place[PLACE_SIZE];
        (void)snprintf(place, sizeof place, "%.*s", (int)trimmed, rest);
        if (find_by_windows_name(place, offset_s, name) || find_by_city(place, offset_s, name))
            return true;
        rest += size;
    }
    return false;
}
