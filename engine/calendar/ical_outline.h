/* An iCalendar file cut down to the lines that say when its events are.
 *
 * Given a whole file, libical 3.0.16 knows no line numbers, gives no cause when an END is missing,
 * and counts no error for 30 February or for a date that is cut short. So the file's structure is
 * checked here, and libical gets one line at a time. */
#pragma once

#include "base/bytes.h"
#include "calendar/array.h"

enum ical_kind {
    ICAL_LINE_OTHER,
    /* Each of these three is followed by its own lines, and then by an ICAL_LINE_END. */
    ICAL_LINE_EVENT,
    ICAL_LINE_ZONE,
    ICAL_LINE_OBSERVANCE, /* STANDARD or DAYLIGHT, inside a zone. */
    ICAL_LINE_END,
    ICAL_LINE_ALL_DAY,
    ICAL_LINE_DTEND,
    ICAL_LINE_DTSTART,
    ICAL_LINE_DURATION,
    ICAL_LINE_EXDATE,
    ICAL_LINE_EXRULE,
    ICAL_LINE_RDATE,
    ICAL_LINE_RECURRENCE_ID,
    ICAL_LINE_RRULE,
    ICAL_LINE_SEQUENCE,
    ICAL_LINE_STATUS,
    ICAL_LINE_SUMMARY,
    ICAL_LINE_TZID,
    ICAL_LINE_TZOFFSETFROM,
    ICAL_LINE_TZOFFSETTO,
    ICAL_LINE_UID,
    ICAL_LINE_KINDS,
};

struct ical_line {
    enum ical_kind kind;
    int number;
    const char *text;  /* Unfolded, from its name on. */
    const char *value; /* What follows the colon. */
};

enum { ICAL_DEPTH_LIMIT = 8 };

struct ical_outline {
    char *text;
    struct array lines;
    /* While it is read: */
    struct bytes rest;
    char *free_text;
    struct problem *problem;
    struct ical_line open[ICAL_DEPTH_LIMIT]; /* The BEGIN lines that await their END. */
    int depth, lines_read;
    bool has_calendar;
};

/* Needs libical loaded. Free the outline also after a failure. */
bool ical_outline_begin(struct ical_outline *outline, struct bytes file, struct problem *problem);

/* Reads one line. Call it until `rest` is empty. */
bool ical_outline_step(struct ical_outline *outline);

void ical_outline_free(struct ical_outline *outline);

/* Sorts the lines of an event or an observance by kind, and refuses a second one that says
 * something else where only one may be. Of the lines that may repeat, it keeps the last. */
bool ical_index(const struct ical_line *begin, const struct ical_line *by_kind[ICAL_LINE_KINDS],
                struct problem *problem);

const char *ical_kind_name(enum ical_kind kind);
