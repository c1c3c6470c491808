/* Dates with the month's name: "Dec 24", "24 December 2026", "Dec 24..Jan 6", "Jun..Aug". */
#pragma once

#include "calendar/days.h"

bool named_date_is_next(const struct scanner *scanner);

bool named_date_parse(struct scanner *scanner, struct days *days);
