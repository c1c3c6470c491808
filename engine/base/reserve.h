/* Memory to fall back on when the system has none. It is part of the program's image, so it is
 * there from the start, and takes no page until it is used. Only for the loop's thread. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { RESERVE_SIZE = 2 << 20 };

/* Aligned as by malloc. Returns NULL if there is no room. `size` is not 0. */
void *reserve_take(size_t size);
/* From malloc, or else from the reserve: a scene that has run out of memory must still be able to
 * clean up. */
void *reserve_allocate(size_t size);
/* Takes a block of the reserve or of malloc, or NULL. `size` is what was asked for. */
void reserve_free(void *block, size_t size);
bool reserve_owns(const void *block);
