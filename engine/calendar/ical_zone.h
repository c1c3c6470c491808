/* Finds the zone that a TZID names: in the system's database, by its Windows name, or else as the
 * file defines it, or else by the cities in it. The database comes first because it outlasts a
 * change of the law.
 *
 * libical's zones are not used. In 3.0.16 they read a skipped or repeated time with the offset
 * after the change, where RFC 5545 wants the one before, and they know none of Windows' names. */
#pragma once

#include "calendar/ical_reader.h"

/* `value` is a part of `line`, whose TZID applies to it. */
bool ical_read_stamp(struct ical_reader *reader, const struct ical_line *line, struct bytes value,
                     struct stamp *stamp);
