/* A small set of hashes, each with a number. The rooms keep in such sets what they have done. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/bytes.h"

enum { MARKS_AT_MOST = 256, MARK_BYTES = 8, MARK_VALUE_AT_MOST = 0xffff };

/* The lowest 16 bits are free for a value. 0 is no mark. */
typedef uint64_t mark;

/* All zero is an empty one. */
struct marks {
    mark *list;
    uint16_t count, capacity;
};

/* Stored marks depend on these two, so their results must never change. */
mark mark_of(struct bytes text);
mark mark_nth(mark base, unsigned nth);

/* 0 if the set lacks it. */
unsigned marks_get(const struct marks *marks, mark key);
/* `value` is not 0. Returns false if the set is full, or there is no memory. */
bool marks_put(struct marks *marks, mark key, unsigned value);
/* Counts one more use of `key`, and returns the mark of that use; or 0 if it cannot count. */
mark marks_count(struct marks *marks, mark key);
void marks_clear(struct marks *marks);

/* `into` has room for MARK_BYTES for each. Returns how many bytes it has written. */
size_t marks_write(const struct marks *marks, uint8_t *into);
/* Takes as much as makes sense. */
void marks_read(struct marks *marks, struct bytes stored);
