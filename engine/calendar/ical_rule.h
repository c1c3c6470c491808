/* Reads an RRULE. */
#pragma once

#include "calendar/ical_zone.h"
#include "calendar/recurrence.h"

/* `start` is the DTSTART. COUNT and UNTIL both become the rule's last day. */
bool ical_read_rule(struct ical_reader *reader, const struct ical_line *line, struct stamp start,
                    struct recurrence *rule);

/* Moves `day` to the rule's next day or to NEVER, and takes the cost from the reader's budget. */
bool ical_step(struct ical_reader *reader, const struct recurrence *rule, int64_t *day);
