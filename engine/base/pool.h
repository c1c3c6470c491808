/* Small blocks, for Lua, which makes and drops them by the million. They lie side by side by size
 * and have no header, which is both quicker and tighter than malloc. Only for the loop's thread. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { POOL_BLOCK_LIMIT = 512 };

/* Until this is called, or if the system has no room for a pool, all blocks come from malloc. */
void pool_start(void);

/* As realloc and free, also for their blocks. `old_size` is what was asked for, or 0 with no
 * block. `size` is not 0. */
void *pool_resize(void *block, size_t old_size, size_t size);
void pool_free(void *block);
bool pool_owns(const void *block);
