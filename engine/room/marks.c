#include "room/marks.h"

#include <stdlib.h>

#define KEY_BITS (~(mark)MARK_VALUE_AT_MOST)

/* FNV-1a, whose last bytes reach the high bits only with one more round of mixing. */
static mark mix(mark hash, const uint8_t *data, size_t size) {
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ data[i]) * 0x100000001b3;
    hash = (hash ^ hash >> 32) * 0x9e3779b97f4a7c15;
    return (hash & KEY_BITS) | (mark)1 << 63;
}

mark mark_of(struct bytes text) {
    return mix(0xcbf29ce484222325, text.at, text.size);
}

mark mark_nth(mark base, unsigned nth) {
    return mix(base, (const uint8_t[]){(uint8_t)nth, (uint8_t)(nth >> 8)}, 2);
}

static mark *find(const struct marks *marks, mark key) {
    for (size_t i = 0; i < marks->count; i++)
        if ((marks->list[i] & KEY_BITS) == key)
            return &marks->list[i];
    return NULL;
}

unsigned marks_get(const struct marks *marks, mark key) {
    const mark *found = find(marks, key);
    return found ? (unsigned)(*found & MARK_VALUE_AT_MOST) : 0;
}

static mark *append(struct marks *marks) {
    if (marks->count == MARKS_AT_MOST)
        return NULL;
    if (marks->count == marks->capacity) {
        uint16_t capacity = marks->capacity > 0 ? 2 * marks->capacity : 4;
        mark *list = realloc(marks->list, capacity * sizeof *list);
        if (!list)
            return NULL;
        marks->list = list;
        marks->capacity = capacity;
    }
    return &marks->list[marks->count++];
}

bool marks_put(struct marks *marks, mark key, unsigned value) {
    if (key == 0 || value == 0 || value > MARK_VALUE_AT_MOST)
        return false;
    mark *place = find(marks, key);
    place = place ? place : append(marks);
    if (place)
        *place = key | value;
    return place != NULL;
}

mark marks_count(struct marks *marks, mark key) {
    unsigned nth = marks_get(marks, key) + 1;
    return marks_put(marks, key, nth) ? mark_nth(key, nth) : 0;
}

void marks_clear(struct marks *marks) {
    free(marks->list);
    *marks = (struct marks){0};
}

size_t marks_write(const struct marks *marks, uint8_t *into) {
    size_t size = (size_t)marks->count * MARK_BYTES;
    for (size_t i = 0; i < size; i++)
        into[i] = (uint8_t)(marks->list[i / MARK_BYTES] >> 8 * (i % MARK_BYTES));
    return size;
}

void marks_read(struct marks *marks, struct bytes stored) {
    marks_clear(marks);
    for (size_t at = 0; at + MARK_BYTES <= stored.size; at += MARK_BYTES) {
        mark one = 0;
        for (size_t i = 0; i < MARK_BYTES; i++)
            one |= (mark)stored.at[at + i] << 8 * i;
        marks_put(marks, one & KEY_BITS, (unsigned)(one & MARK_VALUE_AT_MOST));
    }
}
