/* Reads a text from left to right. A scan_ function that returns false has consumed nothing, and a
 * copy of the scanner looks ahead. Letters match in either case, whatever the locale. */
#pragma once

#include "base/bytes.h"
#include "calendar/problem.h"

struct scanner {
    struct bytes rest;
    struct problem *problem;
};

static inline bool is_digit(int byte) {
    return byte >= '0' && byte <= '9';
}

static inline bool is_letter(int byte) {
    return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z');
}

/* The byte that lies `ahead`, or -1 past the end. */
static inline int scanner_peek(const struct scanner *scanner, size_t ahead) {
    return ahead < scanner->rest.size ? scanner->rest.at[ahead] : -1;
}

/* The bytes ahead, as far as they are among `allowed`. */
struct bytes scanner_run(const struct scanner *scanner, const char *allowed);

/* The letters ahead. */
struct bytes scanner_word(const struct scanner *scanner);

void scanner_skip(struct scanner *scanner, size_t count);

/* Includes the no-break spaces that word processors put into times. */
bool scan_spaces(struct scanner *scanner);

bool scan_text(struct scanner *scanner, const char *text);

/* One of `words`, which are separated by spaces, unless more letters follow it. */
bool scan_word(struct scanner *scanner, const char *words);

#define ORDINAL_ENDINGS "st nd rd th"

/* What stands between the items of a list, with its spaces: a comma, a slash, & or "and". */
bool scan_list_mark(struct scanner *scanner);

/* Decimal digits. A number too large for any field stays too large, and does not overflow. */
bool scan_number(struct scanner *scanner, int64_t *number);

/* Sets the problem: `expected` should come here, and something else does. */
void scanner_expected(const struct scanner *scanner, const char *expected);

#define REFUSE_HERE(scanner, expected) (scanner_expected(scanner, expected), false)

/* Whether `text` is one of `words`, which are separated by spaces. */
bool is_one_of(struct bytes text, const char *words);
