/* A view of bytes that somebody else owns. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

struct bytes {
    const uint8_t *at;
    size_t size;
};

static inline struct bytes bytes_of(const void *at, size_t size) {
    return (struct bytes){at, size};
}

static inline struct bytes bytes_of_text(const char *text) {
    return bytes_of(text, strlen(text));
}

static inline struct bytes bytes_after(struct bytes bytes, size_t count) {
    return bytes_of(bytes.at + count, bytes.size - count);
}

static inline bool bytes_start_with(struct bytes bytes, struct bytes prefix) {
    return bytes.size >= prefix.size &&
           (prefix.size == 0 || memcmp(bytes.at, prefix.at, prefix.size) == 0);
}

static inline bool bytes_equal(struct bytes a, struct bytes b) {
    return a.size == b.size && bytes_start_with(a, b);
}

/* Returns the end of the copy. */
static inline uint8_t *bytes_copy(uint8_t *to, struct bytes bytes) {
    if (bytes.size > 0)
        memmove(to, bytes.at, bytes.size);
    return to + bytes.size;
}

static inline unsigned big_endian_16(const uint8_t *at) {
    return (unsigned)at[0] << 8 | at[1];
}
