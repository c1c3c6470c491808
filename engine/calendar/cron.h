/* cron's five fields: minute, hour, day of the month, month, day of the week. */
#pragma once

#include "calendar/days.h"
#include "calendar/times.h"

/* Whether the text is meant as cron, well written or not. */
bool cron_is_next(const struct scanner *scanner);

/* Reads to the end of the text. `days` starts as days_all(). */
bool cron_parse(struct scanner *scanner, struct days *days, struct times *times);
