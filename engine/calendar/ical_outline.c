#include "calendar/ical_outline.h"

#include <stdlib.h>
#include <strings.h>

#include "calendar/ical_library.h"
#include "calendar/scanner.h"

#define NAME_BYTES "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
#define DAMAGED "; the file is damaged, so export it again"

/* Properties of RFC 7986, 9073 and 9253 that libical may not know. */
#define RECENT_PROPERTIES                                                                          \
    "COLOR CONCEPT CONFERENCE IMAGE LINK REFID STRUCTURED-DATA STYLED-DESCRIPTION"

enum { DEPTH_LIMIT = 8, NAME_LIMIT = 64, KEPT_LINES_LIMIT = 500000 };

static const char *const property_names[ICAL_LINE_KINDS] = {
    [ICAL_LINE_ALL_DAY] = "X-MICROSOFT-CDO-ALLDAYEVENT",
    [ICAL_LINE_DTEND] = "DTEND",
    [ICAL_LINE_DTSTART] = "DTSTART",
    [ICAL_LINE_DURATION] = "DURATION",
    [ICAL_LINE_EXDATE] = "EXDATE",
    [ICAL_LINE_EXRULE] = "EXRULE",
    [ICAL_LINE_RDATE] = "RDATE",
    [ICAL_LINE_RECURRENCE_ID] = "RECURRENCE-ID",
    [ICAL_LINE_RRULE] = "RRULE",
    [ICAL_LINE_STATUS] = "STATUS",
    [ICAL_LINE_SUMMARY] = "SUMMARY",
    [ICAL_LINE_TZID] = "TZID",
    [ICAL_LINE_TZOFFSETFROM] = "TZOFFSETFROM",
    [ICAL_LINE_TZOFFSETTO] = "TZOFFSETTO",
    [ICAL_LINE_UID] = "UID",
};

struct outliner {
    struct array *lines;
    struct problem *problem;
    struct ical_line open[DEPTH_LIMIT]; /* The BEGIN lines that await their END. */
    int depth;
    bool has_calendar;
};

const char *ical_kind_name(enum ical_kind kind) {
    return property_names[kind];
}

static bool keep(struct outliner *outliner, struct ical_line line) {
    if (outliner->lines->count == KEPT_LINES_LIMIT)
        return REFUSE(outliner->problem, "it holds too many events; export fewer years");
    return array_add(outliner->lines, &line, sizeof line, outliner->problem);
}

static bool is_name(const char *text) {
    size_t size = strspn(text, NAME_BYTES);
    return size > 0 && size < NAME_LIMIT && text[size] == '\0';
}

static bool refuse_nesting(const struct outliner *outliner, struct ical_line line) {
    const struct ical_line *inner = &outliner->open[outliner->depth - 1];
    return REFUSE(outliner->problem, "%.80s does not fit into the %s of line %d" DAMAGED, line.text,
                  inner->value, inner->number);
}

static bool begin(struct outliner *outliner, struct ical_line line) {
    struct bytes name = bytes_of_text(line.value);
    int depth = outliner->depth;
    if (is_one_of(name, "VEVENT"))
        line.kind = ICAL_LINE_EVENT;
    else if (is_one_of(name, "VTIMEZONE"))
        line.kind = ICAL_LINE_ZONE;
    if (depth == DEPTH_LIMIT || (depth > 0 && is_one_of(name, "VCALENDAR")) ||
        (depth > 1 && line.kind != ICAL_LINE_OTHER))
        return refuse_nesting(outliner, line);
    if (depth == 2 && outliner->open[1].kind == ICAL_LINE_ZONE &&
        is_one_of(name, "STANDARD DAYLIGHT"))
        line.kind = ICAL_LINE_OBSERVANCE;
    outliner->open[outliner->depth++] = line;
    outliner->has_calendar = true;
    return line.kind == ICAL_LINE_OTHER || keep(outliner, line);
}

static bool end(struct outliner *outliner, struct ical_line line) {
    const struct ical_line *inner = &outliner->open[outliner->depth - 1];
    if (strcasecmp(line.value, inner->value) != 0)
        return refuse_nesting(outliner, line);
    outliner->depth--;
    line.kind = ICAL_LINE_END;
    return inner->kind == ICAL_LINE_OTHER || keep(outliner, line);
}

static bool property(struct outliner *outliner, struct ical_line line, const char *name) {
    enum ical_kind owner = outliner->open[outliner->depth - 1].kind;
    if (outliner->depth == 1 && strcasecmp(name, "DTSTART") == 0)
        return REFUSE(outliner->problem, "DTSTART is outside any event" DAMAGED);
    if (owner == ICAL_LINE_OTHER)
        return true;
    for (line.kind = ICAL_LINE_ALL_DAY; line.kind < ICAL_LINE_KINDS; line.kind++) {
        if (strcasecmp(name, property_names[line.kind]) == 0)
            return keep(outliner, line);
    }
    /* A damaged DTEND or RRULE must not pass as somebody's extension. */
    return strncasecmp(name, "X-", 2) == 0 || is_one_of(bytes_of_text(name), RECENT_PROPERTIES) ||
           libical.icalproperty_string_to_kind(name) != ICAL_NO_PROPERTY ||
           REFUSE(outliner->problem, "iCalendar has no property %s" DAMAGED, name);
}

static const char *find_value(const char *parameters) {
    for (bool is_quoted = false; *parameters != '\0'; parameters++) {
        is_quoted ^= *parameters == '"';
        if (*parameters == ':' && !is_quoted)
            return parameters + 1;
    }
    return NULL;
}

static bool take_line(struct outliner *outliner, const char *text) {
    if (outliner->depth == 0 && strcasecmp(text, "BEGIN:VCALENDAR") != 0)
        return REFUSE(outliner->problem, "expected BEGIN:VCALENDAR; export the calendar as "
                                         "iCalendar (.ics), and check that this is no web page");
    size_t size = strspn(text, NAME_BYTES);
    struct ical_line line = {ICAL_LINE_OTHER, outliner->problem->line, text,
                             find_value(text + size)};
    if (size == 0 || size >= NAME_LIMIT || !line.value || (text[size] != ':' && text[size] != ';'))
        return REFUSE(outliner->problem, "expected a line of the form NAME:value" DAMAGED);
    char name[NAME_LIMIT];
    *bytes_copy((uint8_t *)name, bytes_of(text, size)) = '\0';
    bool is_begin = strcasecmp(name, "BEGIN") == 0;
    if (!is_begin && strcasecmp(name, "END") != 0)
        return property(outliner, line, name);
    if (text[size] != ':' || !is_name(line.value))
        return REFUSE(outliner->problem, "expected a component after %s" DAMAGED, name);
    return is_begin ? begin(outliner, line) : end(outliner, line);
}

/* Copies one line, with those that continue it, and returns the end of the copy. */
static char *unfold(struct bytes *file, char *to, int *line_number) {
    for (;;) {
        const uint8_t *newline = memchr(file->at, '\n', file->size);
        struct bytes part = bytes_of(file->at, newline ? (size_t)(newline - file->at) : file->size);
        *file = bytes_after(*file, part.size + (newline != NULL));
        while (part.size > 0 && part.at[part.size - 1] == '\r')
            part.size--;
        to = (char *)bytes_copy((uint8_t *)to, part);
        ++*line_number;
        if (file->size == 0 || (file->at[0] != ' ' && file->at[0] != '\t'))
            return to;
        *file = bytes_after(*file, 1);
    }
}

bool ical_outline_read(struct ical_outline *outline, struct bytes file, struct problem *problem) {
    struct outliner outliner = {.lines = &outline->lines, .problem = problem};
    *outline = (struct ical_outline){.text = malloc(file.size + 1)};
    if (!outline->text)
        return REFUSE(problem, "there is not enough memory to read it");
    int lines_read = 0;
    problem->line = 1;
    for (char *text = outline->text, *after; file.size > 0; text = after + 1) {
        problem->line = lines_read + 1;
        after = unfold(&file, text, &lines_read);
        if (memchr(text, '\0', (size_t)(after - text)))
            return REFUSE(problem, "the line holds a zero byte" DAMAGED);
        while (after > text && (after[-1] == ' ' || after[-1] == '\t'))
            after--;
        *after = '\0';
        if (after > text && !take_line(&outliner, text))
            return false;
    }
    if (outliner.depth > 0)
        return REFUSE(problem, "the file ends before END:%s; it was cut short, so export it again",
                      outliner.open[outliner.depth - 1].value);
    return outliner.has_calendar || REFUSE(problem, "the file is empty; export it again");
}

void ical_outline_free(struct ical_outline *outline) {
    free(outline->text);
    array_free(&outline->lines);
}

bool ical_index(const struct ical_line *begin, const struct ical_line *by_kind[ICAL_LINE_KINDS],
                struct problem *problem) {
    memset(by_kind, 0, ICAL_LINE_KINDS * sizeof *by_kind);
    for (const struct ical_line *line = begin + 1; line->kind != ICAL_LINE_END; line++) {
        problem->line = line->number;
        if (by_kind[line->kind] && line->kind != ICAL_LINE_EXDATE && line->kind != ICAL_LINE_RDATE)
            return REFUSE(problem, "the %s of line %d has a second %s, and may have only one",
                          begin->value, begin->number, property_names[line->kind]);
        by_kind[line->kind] = line;
    }
    problem->line = begin->number;
    return true;
}
