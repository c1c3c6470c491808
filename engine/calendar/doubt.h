/* Dates that are well written, but most likely meant as something else. */
#pragma once

#include "base/bytes.h"
#include "calendar/problem.h"

/* `text` has been read as a date in numbers. It `has_company` if its expression also has weekdays,
 * "daily" or a period, beside which 10-17 looks like hours. Sets the problem's doubt, or leaves it.
 */
void doubt_date(struct bytes text, bool has_company, struct problem *problem);
