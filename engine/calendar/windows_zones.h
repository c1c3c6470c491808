/* The names that Windows and Outlook give to time zones. */
#pragma once

/* "Europe/Berlin" for "W. Europe Standard Time". NULL if `name` is none of them. */
const char *windows_zone(const char *name);
