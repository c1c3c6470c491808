#include "calendar/ical_library.h"

/* Its structures pass by value, so the library must be of the headers' generation. */
_Static_assert(ICAL_MAJOR_VERSION == 3, "the calendar is written for libical 3");

LIBRARY_IMPLEMENT(libical, "libical.so.3", "libical3", LIBICAL_FUNCTIONS)
