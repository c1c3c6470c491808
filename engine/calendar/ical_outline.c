#include "calendar/ical_outline.h"

#include <stdlib.h>
#include <strings.h>

#include "calendar/ical_library.h"
#include "calendar/scanner.h"

#define NAME_BYTES "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
#define DAMAGED "; the file is damaged, so export it again"

enum { NAME_LIMIT = 64, KEPT_LINES_LIMIT = 500000 };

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
    [ICAL_LINE_SEQUENCE] = "SEQUENCE",
    [ICAL_LINE_STATUS] = "STATUS",
    [ICAL_LINE_SUMMARY] = "SUMMARY",
    [ICAL_LINE_TZID] = "TZID",
    [ICAL_LINE_TZOFFSETFROM] = "TZOFFSETFROM",
    [ICAL_LINE_TZOFFSETTO] = "TZOFFSETTO",
    [ICAL_LINE_UID] = "UID",
};

const char *ical_kind_name(enum ical_kind kind) {
    return property_names[kind];
}

static bool keep(struct ical_outline *outline, struct ical_line line) {
    if (outline->lines.count == KEPT_LINES_LIMIT)
        return REFUSE(outline->problem, "it holds too many events; export fewer years");
    return array_add(&outline->lines, &line, sizeof line, outline->problem);
}

static bool is_name(const char *text) {
    size_t size = strspn(text, NAME_BYTES);
    return size > 0 && size < NAME_LIMIT && text[size] == '\0';
}

static bool refuse_nesting(const struct ical_outline *outline, struct ical_line line) {
    const struct ical_line *inner = &outline->open[outline->depth - 1];
    return REFUSE(outline->problem, "%.80s does not fit into the %s of line %d" DAMAGED, line.text,
                  inner->value, inner->number);
}

static bool begin(struct ical_outline *outline, struct ical_line line) {
    struct bytes name = bytes_of_text(line.value);
    int depth = outline->depth;
    if (is_one_of(name, "VEVENT"))
        line.kind = ICAL_LINE_EVENT;
    else if (is_one_of(name, "VTIMEZONE"))
        line.kind = ICAL_LINE_ZONE;
    if (depth == ICAL_DEPTH_LIMIT || (depth > 0 && is_one_of(name, "VCALENDAR")) ||
        (depth > 1 && line.kind != ICAL_LINE_OTHER))
        return refuse_nesting(outline, line);
    if (depth == 2 && outline->open[1].kind == ICAL_LINE_ZONE &&
        is_one_of(name, "STANDARD DAYLIGHT"))
        line.kind = ICAL_LINE_OBSERVANCE;
    outline->open[outline->depth++] = line;
    outline->has_calendar = true;
    return line.kind == ICAL_LINE_OTHER || keep(outline, line);
}

static bool end(struct ical_outline *outline, struct ical_line line) {
    const struct ical_line *inner = &outline->open[outline->depth - 1];
    if (strcasecmp(line.value, inner->value) != 0)
        return refuse_nesting(outline, line);
    outline->depth--;
    line.kind = ICAL_LINE_END;
    return inner->kind == ICAL_LINE_OTHER || keep(outline, line);
}

/* Whether the two differ only within a stretch of two letters. */
static bool is_near(const char *a, const char *b) {
    size_t a_size = strlen(a), b_size = strlen(b), start = 0;
    while (start < a_size && strncasecmp(a + start, b + start, 1) == 0)
        start++;
    while (a_size > start && b_size > start &&
           strncasecmp(a + a_size - 1, b + b_size - 1, 1) == 0) {
        a_size--;
        b_size--;
    }
    return a_size - start <= 2 && b_size - start <= 2;
}

/* Exporters invent properties with no X-, but a damaged DTEND or RRULE must not pass as one. */
static bool looks_damaged(const char *name) {
    if (strncasecmp(name, "X-", 2) == 0)
        return false;
    for (enum ical_kind kind = ICAL_LINE_DTEND; kind <= ICAL_LINE_STATUS; kind++) {
        if (is_near(name, property_names[kind]))
            return libical.icalproperty_string_to_kind(name) == ICAL_NO_PROPERTY;
    }
    return false;
}

static bool property(struct ical_outline *outline, struct ical_line line, const char *name) {
    enum ical_kind owner = outline->open[outline->depth - 1].kind;
    if (outline->depth == 1 && strcasecmp(name, "DTSTART") == 0)
        return REFUSE(outline->problem, "DTSTART is outside any event" DAMAGED);
    if (owner == ICAL_LINE_OTHER)
        return true;
    for (line.kind = ICAL_LINE_ALL_DAY; line.kind < ICAL_LINE_KINDS; line.kind++) {
        if (strcasecmp(name, property_names[line.kind]) == 0)
            return line.value[0] == '\0' || keep(outline, line);
    }
    return !looks_damaged(name) ||
           REFUSE(outline->problem, "iCalendar has no property %s" DAMAGED, name);
}

static const char *find_value(const char *parameters) {
    for (bool is_quoted = false; *parameters != '\0'; parameters++) {
        is_quoted ^= *parameters == '"';
        if (*parameters == ':' && !is_quoted)
            return parameters + 1;
    }
    return NULL;
}

static bool take_line(struct ical_outline *outline, const char *text) {
    if (outline->depth == 0 && strcasecmp(text, "BEGIN:VCALENDAR") != 0)
        return REFUSE(outline->problem, "expected BEGIN:VCALENDAR; export the calendar as "
                                        "iCalendar (.ics), and check that this is no web page");
    size_t size = strspn(text, NAME_BYTES);
    struct ical_line line = {ICAL_LINE_OTHER, outline->problem->line, text,
                             find_value(text + size)};
    if (size == 0 || size >= NAME_LIMIT || !line.value || (text[size] != ':' && text[size] != ';'))
        return REFUSE(outline->problem, "expected a line of the form NAME:value" DAMAGED);
    char name[NAME_LIMIT];
    *bytes_copy((uint8_t *)name, bytes_of(text, size)) = '\0';
    bool is_begin = strcasecmp(name, "BEGIN") == 0;
    if (!is_begin && strcasecmp(name, "END") != 0)
        return property(outline, line, name);
    if (text[size] != ':' || !is_name(line.value))
        return REFUSE(outline->problem, "expected a component after %s" DAMAGED, name);
    return is_begin ? begin(outline, line) : end(outline, line);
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

static bool check_end(const struct ical_outline *outline) {
    if (outline->depth > 0)
        return REFUSE(outline->problem,
                      "the file ends before END:%s; it was cut short, so export it again",
                      outline->open[outline->depth - 1].value);
    return outline->has_calendar || REFUSE(outline->problem, "the file is empty; export it again");
}

bool ical_outline_begin(struct ical_outline *outline, struct bytes file, struct problem *problem) {
    *outline =
        (struct ical_outline){.text = malloc(file.size + 1), .rest = file, .problem = problem};
    outline->free_text = outline->text;
    if (!outline->text)
        return REFUSE(problem, "there is not enough memory to read it");
    problem->line = 1;
    return file.size > 0 || check_end(outline);
}

bool ical_outline_step(struct ical_outline *outline) {
    outline->problem->line = outline->lines_read + 1;
    char *text = outline->free_text, *after = unfold(&outline->rest, text, &outline->lines_read);
    if (memchr(text, '\0', (size_t)(after - text)))
        return REFUSE(outline->problem, "the line holds a zero byte" DAMAGED);
    while (after > text && (after[-1] == ' ' || after[-1] == '\t'))
        after--;
    *after = '\0';
    outline->free_text = after + 1;
    return (after == text || take_line(outline, text)) &&
           (outline->rest.size > 0 || check_end(outline));
}

void ical_outline_free(struct ical_outline *outline) {
    free(outline->text);
    array_free(&outline->lines);
}

static bool may_repeat(enum ical_kind kind) {
    return kind == ICAL_LINE_EXDATE || kind == ICAL_LINE_RDATE || kind == ICAL_LINE_SUMMARY ||
           kind == ICAL_LINE_SEQUENCE;
}

bool ical_index(const struct ical_line *begin, const struct ical_line *by_kind[ICAL_LINE_KINDS],
                struct problem *problem) {
    memset(by_kind, 0, ICAL_LINE_KINDS * sizeof *by_kind);
    for (const struct ical_line *line = begin + 1; line->kind != ICAL_LINE_END; line++) {
        problem->line = line->number;
        const struct ical_line *first = by_kind[line->kind];
        if (first && !may_repeat(line->kind) && strcasecmp(first->text, line->text) != 0)
            return REFUSE(problem, "the %s of line %d has a second %s, and may have only one",
                          begin->value, begin->number, property_names[line->kind]);
        by_kind[line->kind] = line;
    }
    problem->line = begin->number;
    return true;
}
