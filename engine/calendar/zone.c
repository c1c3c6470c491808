#include "calendar/zone.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "calendar/civil.h"

#define VARIABLE "TZ="
#define SYSTEM_FILE "/etc/localtime"
#define UTC_RULE "UTC0" /* Needs no database. */

enum { VALUE_SIZE = 512 };

/* Part of the environment. setenv could move the list under a thread in getaddrinfo, whereas the
 * value in this buffer is read only by whoever asks for TZ. */
static char variable[sizeof VARIABLE + VALUE_SIZE] = VARIABLE;
static char system_value[VALUE_SIZE];
static char setting[ZONE_NAME_SIZE];
static unsigned generation;

static void set_value(const char *value) {
    (void)snprintf(variable + strlen(VARIABLE), VALUE_SIZE, "%s", value);
}

void zone_init(void) {
    const char *inherited = getenv("TZ");
    if (!inherited)
        inherited = ":" SYSTEM_FILE;
    (void)snprintf(system_value, sizeof system_value, "%s", *inherited ? inherited : UTC_RULE);
    set_value(system_value);
    if (putenv(variable) != 0)
        abort();
}

const char *zone_directory(void) {
    const char *directory = getenv("TZDIR");
    return directory && *directory ? directory : "/usr/share/zoneinfo";
}

/* The zones under right/ count leap seconds, which Unix time does not. */
static bool is_zone_name(const char *name) {
    size_t size =
        strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789/_+-");
    return size > 0 && size < ZONE_NAME_SIZE && name[size] == '\0' && name[0] != '/' &&
           !strstr(name, "right/");
}

/* libc takes any name, and silently means UTC by one that it cannot find. */
bool zone_exists(const char *name) {
    if (strcmp(name, "UTC") == 0)
        return true;
    char path[PATH_MAX], magic[4];
    if (!is_zone_name(name) ||
        snprintf(path, sizeof path, "%s/%s", zone_directory(), name) >= (int)sizeof path)
        return false;
    FILE *file = fopen(path, "rbe");
    if (!file)
        return false;
    bool is_zone = fread(magic, sizeof magic, 1, file) == 1 && memcmp(magic, "TZif", 4) == 0;
    (void)fclose(file);
    return is_zone;
}

static void enter(const char *name) {
    /* libc reads a zone's file only when TZ has changed. The detour picks up an updated one. */
    set_value(UTC_RULE);
    tzset();
    if (!name || strcmp(name, "UTC") != 0)
        set_value(name ? name : system_value);
    tzset();
}

bool zone_use(const char *name) {
    if (name && !zone_exists(name))
        return false;
    enter(name);
    (void)snprintf(setting, sizeof setting, "%s", name ? name : "");
    generation++;
    return true;
}

void zone_visit(const char *name, void (*look)(void *context), void *context) {
    enter(name);
    look(context);
    enter(zone_setting());
}

const char *zone_setting(void) {
    return setting[0] != '\0' ? setting : NULL;
}

void zone_name(char name[ZONE_NAME_SIZE]) {
    const char *found = zone_setting() ? setting : system_value + (system_value[0] == ':');
    char target[PATH_MAX] = "";
    if (strcmp(found, UTC_RULE) == 0 || (found[0] == '/' && access(found, R_OK) != 0))
        found = "UTC";
    else if (found[0] == '/' && readlink(found, target, sizeof target - 1) > 0)
        found = target;
    const char *database = strstr(found, "zoneinfo/");
    if (database)
        found = database + strlen("zoneinfo/");
    (void)snprintf(name, ZONE_NAME_SIZE, "%.*s", ZONE_NAME_SIZE - 1, found);
}

unsigned zone_generation(void) {
    return generation;
}

int zone_offset(int64_t instant) {
    if (sizeof(time_t) < sizeof instant)
        instant = later_of(INT32_MIN, earlier_of(instant, INT32_MAX));
    time_t time = (time_t)instant;
    struct tm local;
    return localtime_r(&time, &local) ? (int)local.tm_gmtoff : 0;
}

int64_t zone_wall(int64_t instant) {
    return instant + zone_offset(instant);
}

int64_t zone_change(int64_t after, int64_t until) {
    int offset = zone_offset(after);
    if (zone_offset(until) == offset)
        return NEVER;
    while (until - after > 1) {
        int64_t middle = after + (until - after) / 2;
        if (zone_offset(middle) == offset)
            after = middle;
        else
            until = middle;
    }
    return until;
}

/* No offset reaches a day, so the two probes lie on either side of the answer. mktime is no help:
 * in a gap or a repeated hour, its answer depends on the calls before. */
int64_t zone_instant(int64_t wall) {
    int64_t by_old_offset = wall - zone_offset(wall - DAY_S);
    if (zone_wall(by_old_offset) == wall)
        return by_old_offset;
    int64_t by_new_offset = wall - zone_offset(wall + DAY_S);
    if (zone_wall(by_new_offset) == wall)
        return by_new_offset;
    return earlier_of(zone_change(by_new_offset, by_old_offset), by_old_offset);
}
