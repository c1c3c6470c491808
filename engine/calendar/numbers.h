/* A set of small numbers, wide enough for the days of a year. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { NUMBERS_LIMIT = 384 };

struct numbers {
    uint64_t bits[NUMBERS_LIMIT / 64];
};

/* `number` is from 0 up to, but not including, NUMBERS_LIMIT. */
static inline void numbers_add(struct numbers *set, int number) {
    set->bits[number / 64] |= UINT64_C(1) << number % 64;
}

static inline bool numbers_has(const struct numbers *set, int number) {
    return number >= 0 && number < NUMBERS_LIMIT && (set->bits[number / 64] >> number % 64 & 1);
}

/* From `low` to `high` inclusive. */
static inline struct numbers numbers_every(int step, int low, int high) {
    struct numbers set = {0};
    for (int number = low; number <= high; number += step)
        numbers_add(&set, number);
    return set;
}

static inline struct numbers numbers_only(int number) {
    return numbers_every(1, number, number);
}

/* The least member that is not below `from`, or -1. */
static inline int numbers_next(const struct numbers *set, int from) {
    for (; from < NUMBERS_LIMIT; from += 64 - from % 64) {
        uint64_t rest = set->bits[from / 64] >> from % 64;
        if (rest != 0)
            return from + __builtin_ctzll(rest);
    }
    return -1;
}

static inline int numbers_count(const struct numbers *set) {
    int count = 0;
    for (int word = 0; word < NUMBERS_LIMIT / 64; word++)
        count += __builtin_popcountll(set->bits[word]);
    return count;
}
