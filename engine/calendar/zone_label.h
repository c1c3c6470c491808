/* The zone behind a label as Windows shows it: "(UTC+01:00) Amsterdam, Berlin, Bern, Rome". */
#pragma once

#include "calendar/zone.h"

/* Finds the first place of the label that the database knows, and whose standard time has the
 * label's offset. So a label in another language needs only one city that is spelt as in English.
 */
bool zone_of_label(const char *label, char name[ZONE_NAME_SIZE]);
