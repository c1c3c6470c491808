/* libical, loaded on first use: it brings ICU and the C++ runtime, which most commands never need.
 */
#pragma once

#include <libical/ical.h>

#include "base/library.h"

#define LIBICAL_FUNCTIONS(X)                                                                       \
    X(icalerror_set_errors_are_fatal)                                                              \
    X(icalproperty_free)                                                                           \
    X(icalproperty_get_rrule)                                                                      \
    X(icalproperty_get_summary)                                                                    \
    X(icalproperty_get_tzoffsetto)                                                                 \
    X(icalproperty_get_value)                                                                      \
    X(icalproperty_new_from_string)                                                                \
    X(icalproperty_string_to_kind)                                                                 \
    X(icalrecurrencetype_day_day_of_week)                                                          \
    X(icalrecurrencetype_day_position)                                                             \
    X(icalvalue_get_datetime)

LIBRARY_DECLARE(libical, LIBICAL_FUNCTIONS)
