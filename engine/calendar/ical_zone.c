#include "calendar/ical_zone.h"

#include "calendar/ical_rule.h"
#include "calendar/windows_zones.h"
#include "calendar/zone.h"
#include "calendar/zone_label.h"

enum { CHANGES_LIMIT = 4096, PROBE_S = 7 * DAY_S };

struct survey {
    struct offsets *offsets;
    struct problem *problem;
    bool is_complete;
};

static void survey_present_zone(void *context) {
    struct survey *survey = context;
    int offset_s = survey->offsets->first_s = zone_offset(0);
    survey->is_complete = true;
    for (int64_t at = 0; at < (int64_t)LAST_DAY * DAY_S && survey->is_complete; at += PROBE_S) {
        if (zone_offset(at + PROBE_S) == offset_s)
            continue;
        int before_s = offset_s;
        offset_s = zone_offset(at + PROBE_S);
        survey->is_complete = offsets_add(survey->offsets, zone_change(at, at + PROBE_S), before_s,
                                          offset_s, survey->problem);
    }
}

/* One STANDARD or DAYLIGHT. Its times are in the offset that it ends. */
struct observance {
    struct offsets *zone, before;
    int after_s;
};

static bool add_onset(struct ical_reader *reader, struct observance *observance, int64_t wall) {
    int before_s = observance->before.first_s;
    if (observance->zone->changes.count == CHANGES_LIMIT)
        return REFUSE(reader->problem, "this zone changes its offset too often to be real");
    return offsets_add(observance->zone, wall - before_s, before_s, observance->after_s,
                       reader->problem);
}

static bool add_listed_onsets(struct ical_reader *reader, struct observance *observance,
                              const struct ical_line *line) {
    for (struct bytes list = ical_dates(line); list.size > 0;) {
        struct ical_time time;
        if (!ical_read_time(line, ical_split(&list, ','), &time, reader->problem) ||
            !add_onset(reader, observance, time.wall + time.is_utc * observance->before.first_s))
            return false;
    }
    return true;
}

static bool add_ruled_onsets(struct ical_reader *reader, struct observance *observance,
                             const struct ical_line *line, int64_t first_wall) {
    struct recurrence rule;
    if (!ical_read_rule(reader, line, (struct stamp){first_wall, &observance->before, false},
                        &rule))
        return false;
    /* Outlook starts every rule in 1601. */
    int64_t day = later_of(rule.first_day, new_years_day(FIRST_YEAR - 1));
    while (ical_step(reader, &rule, &day)) {
        if (day == NEVER)
            return true;
        if (!add_onset(reader, observance, day * DAY_S + floor_modulo(first_wall, DAY_S)))
            return false;
    }
    return false;
}

static bool read_observance(struct ical_reader *reader, const struct ical_line *begin,
                            struct offsets *zone, int64_t *earliest_wall) {
    struct problem *problem = reader->problem;
    const struct ical_line *lines[ICAL_LINE_KINDS];
    if (!ical_index(begin, lines, problem))
        return false;
    const struct ical_line *start = lines[ICAL_LINE_DTSTART], *rule = lines[ICAL_LINE_RRULE];
    if (!start || !lines[ICAL_LINE_TZOFFSETFROM] || !lines[ICAL_LINE_TZOFFSETTO])
        return REFUSE(problem, "%s needs DTSTART, TZOFFSETFROM and TZOFFSETTO", begin->value);
    struct observance observance = {.zone = zone};
    struct ical_time first;
    if (!ical_read_offset(lines[ICAL_LINE_TZOFFSETFROM], &observance.before.first_s, problem) ||
        !ical_read_offset(lines[ICAL_LINE_TZOFFSETTO], &observance.after_s, problem) ||
        !ical_read_time(start, ical_dates(start), &first, problem))
        return false;
    if (first.wall < *earliest_wall) {
        *earliest_wall = first.wall;
        zone->first_s = observance.before.first_s;
    }
    for (const struct ical_line *line = begin; line->kind != ICAL_LINE_END; line++) {
        if (line->kind == ICAL_LINE_RDATE && !add_listed_onsets(reader, &observance, line))
            return false;
    }
    return add_onset(reader, &observance, first.wall) &&
           (!rule || add_ruled_onsets(reader, &observance, rule, first.wall));
}

static const struct ical_line *skip_component(const struct ical_line *line) {
    while (line->kind != ICAL_LINE_END)
        line++;
    return line;
}

static bool read_definition(struct ical_reader *reader, const struct ical_line *begin,
                            struct offsets *zone) {
    int64_t earliest_wall = NEVER;
    for (const struct ical_line *line = begin; line->kind != ICAL_LINE_END; line++) {
        if (line->kind != ICAL_LINE_OBSERVANCE)
            continue;
        if (!read_observance(reader, line, zone, &earliest_wall))
            return false;
        line = skip_component(line);
    }
    offsets_sort(zone);
    reader->problem->line = begin->number;
    return zone->changes.count > 0 || REFUSE(reader->problem, "this zone has no STANDARD");
}

/* The name is text in the definition, where its commas are escaped, and a parameter elsewhere. */
static bool is_same_name(const char *text, const char *name) {
    for (; *name != '\0'; text++, name++) {
        text += *text == '\\';
        if (*text != *name)
            return false;
    }
    return *text == '\0';
}

static const struct ical_line *find_definition(const struct ical_outline *outline,
                                               const char *name) {
    const struct ical_line *lines = outline->lines.items, *begin = NULL;
    for (size_t i = 0; i < outline->lines.count; i++) {
        if (lines[i].kind == ICAL_LINE_ZONE || lines[i].kind == ICAL_LINE_EVENT)
            begin = lines[i].kind == ICAL_LINE_ZONE ? &lines[i] : NULL;
        if (begin && lines[i].kind == ICAL_LINE_TZID && is_same_name(lines[i].value, name))
            return begin;
    }
    return NULL;
}

/* Some programs put a prefix before the name, as in /mozilla.org/20070129_1/Europe/Berlin. */
static const char *database_name(const char *name) {
    const char *windows = windows_zone(name);
    if (windows && zone_exists(windows))
        return windows;
    if (name[0] != '/')
        return zone_exists(name) ? name : NULL;
    while ((name = strchr(name, '/'))) {
        if (zone_exists(++name))
            return name;
    }
    return NULL;
}

/* Leaves `zone` NULL, which is the site's, if nothing tells what the name means. */
static bool load_zone(struct ical_reader *reader, const char *name, struct offsets *offsets,
                      const struct offsets **zone) {
    char labelled[ZONE_NAME_SIZE];
    const char *known = database_name(name);
    const struct ical_line *definition = known ? NULL : find_definition(&reader->outline, name);
    *zone = offsets;
    if (definition)
        return read_definition(reader, definition, offsets);
    if (known || zone_of_label(name, labelled)) {
        struct survey survey = {offsets, reader->problem, false};
        zone_visit(known ? known : labelled, survey_present_zone, &survey);
        return survey.is_complete;
    }
    *zone = NULL;
    problem_doubt(reader->problem,
                  "the zone \"%s\" of line %d is unknown, and the file does not define it, so its "
                  "times are taken as the site's; export it with a zone such as Europe/Berlin",
                  name, reader->problem->line);
    return true;
}

static bool find_zone(struct ical_reader *reader, const char name[ICAL_TEXT_SIZE],
                      const struct offsets **zone) {
    struct icalendar *calendar = reader->calendar;
    size_t index = 0;
    while (index < calendar->zone_count && strcmp(reader->zone_names[index], name) != 0)
        index++;
    if (index == ICALENDAR_ZONES_LIMIT)
        return REFUSE(reader->problem, "it uses more than %d time zones", ICALENDAR_ZONES_LIMIT);
    if (index == calendar->zone_count) {
        memcpy(reader->zone_names[calendar->zone_count++], name, ICAL_TEXT_SIZE);
        if (!load_zone(reader, name, &calendar->zones[index], &reader->zones[index]))
            return false;
    }
    *zone = reader->zones[index];
    return true;
}

bool ical_read_stamp(struct ical_reader *reader, const struct ical_line *line, struct bytes value,
                     struct stamp *stamp) {
    struct ical_time time;
    if (!ical_read_time(line, value, &time, reader->problem))
        return false;
    *stamp = (struct stamp){time.wall, time.is_utc ? &utc_offsets : NULL, time.is_date};
    if (time.is_date || time.is_utc || time.zone[0] == '\0' || line->kind == ICAL_LINE_RRULE)
        return true;
    if (!find_zone(reader, time.zone, &stamp->zone))
        return false;
    reader->problem->line = line->number;
    return true;
}
