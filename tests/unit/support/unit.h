/* What every unit test includes: cmocka, and helpers for bytes and seeded chance. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/bytes.h"

/* Like an assertion, but it explains itself, and analysers know that it does not return. */
#define require(condition, ...) ((condition) ? (void)0 : unit_fail(__FILE__, __LINE__, __VA_ARGS__))
_Noreturn void unit_fail(const char *file, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

enum { BUFFER_SIZE = 4096 };

struct buffer {
    size_t size;
    uint8_t at[BUFFER_SIZE];
};

void buffer_add(struct buffer *buffer, struct bytes bytes);
void buffer_add_byte(struct buffer *buffer, unsigned byte);
struct bytes buffer_bytes(const struct buffer *buffer);

/* "A9 00" as bytes. The last 16 results stay valid. */
struct bytes hex(const char *text);

void print_bytes(const char *title, struct bytes bytes);

#define assert_bytes(actual, expected) unit_compare(actual, expected, __FILE__, __LINE__)
void unit_compare(struct bytes actual, struct bytes expected, const char *file, int line);

/* Runs `property` once for each seed from 1 to `count` (or $SEEDS), or only for $SEED. A failed
 * `require` or `assert_bytes` names the seed. */
void for_each_seed(unsigned count, void (*property)(void));
/* From 0 to `limit` - 1. */
unsigned random_below(unsigned limit);
bool random_percent(unsigned percent);
