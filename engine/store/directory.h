/* The directory that holds the database. These calls block, and belong on a worker thread. */
#pragma once

#include <limits.h>
#include <stdbool.h>

#define DATABASE_NAME "state.db"

enum { DIRECTORY_LOCK_WAIT_MS = 4000 };

/* Makes the directory and an empty database file where they are missing, and waits until no other
 * process is at work in it. Returns a descriptor that holds the lock, or a negated errno value. */
int directory_enter(const char *path);

/* Gives the database and its journal a name that is not taken. Returns 0 or an errno value. */
int directory_set_aside(int directory, char new_name[NAME_MAX]);
