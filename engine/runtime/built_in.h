/* The files that tools/embed.c builds into the program. Lua modules and models come compiled. */
#pragma once

#include <stddef.h>

/* Starts the chunk name of each, which is how the engine tells its own code from a script's. */
#define BUILT_IN_PREFIX "@<projector>/"

struct built_in_file {
    const char *path; /* From the root of the source tree. */
    const unsigned char *bytes;
    size_t size;
};

/* Ends with a row that has no path. */
extern const struct built_in_file built_in_files[];
