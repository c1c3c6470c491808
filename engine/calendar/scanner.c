#include "calendar/scanner.h"

#include <stdio.h>

enum { SHOWN_BYTES = 20 };

#define NUMBER_CEILING INT64_C(1000000000000)

static int lower(int byte) {
    return byte >= 'A' && byte <= 'Z' ? byte - 'A' + 'a' : byte;
}

static bool starts_with_any_case(struct bytes text, struct bytes prefix) {
    if (text.size < prefix.size)
        return false;
    for (size_t i = 0; i < prefix.size; i++) {
        if (lower(text.at[i]) != lower(prefix.at[i]))
            return false;
    }
    return true;
}

bool is_one_of(struct bytes text, const char *words) {
    while (*words != '\0') {
        size_t size = strcspn(words, " ");
        if (size == text.size && starts_with_any_case(text, bytes_of(words, size)))
            return true;
        words += size + (words[size] == ' ');
    }
    return false;
}

struct bytes scanner_run(const struct scanner *scanner, const char *allowed) {
    size_t size = 0;
    while (scanner_peek(scanner, size) > 0 && strchr(allowed, scanner_peek(scanner, size)))
        size++;
    return bytes_of(scanner->rest.at, size);
}

struct bytes scanner_word(const struct scanner *scanner) {
    size_t size = 0;
    while (is_letter(scanner_peek(scanner, size)))
        size++;
    return bytes_of(scanner->rest.at, size);
}

void scanner_skip(struct scanner *scanner, size_t count) {
    scanner->rest = bytes_after(scanner->rest, count);
}

bool scan_text(struct scanner *scanner, const char *text) {
    if (!starts_with_any_case(scanner->rest, bytes_of_text(text)))
        return false;
    scanner_skip(scanner, strlen(text));
    return true;
}

bool scan_spaces(struct scanner *scanner) {
    size_t before = scanner->rest.size;
    do
        scanner_skip(scanner, scanner_run(scanner, " \t\r\n").size);
    while (scan_text(scanner, "\u00A0") || scan_text(scanner, "\u202F"));
    return scanner->rest.size < before;
}

bool scan_word(struct scanner *scanner, const char *words) {
    struct bytes word = scanner_word(scanner);
    if (!is_one_of(word, words))
        return false;
    scanner_skip(scanner, word.size);
    return true;
}

bool scan_list_mark(struct scanner *scanner) {
    struct scanner ahead = *scanner;
    scan_spaces(&ahead);
    bool has_sign = scan_text(&ahead, ",") || scan_text(&ahead, "/") || scan_text(&ahead, "&");
    scan_spaces(&ahead);
    if (!scan_word(&ahead, "and") && !has_sign)
        return false;
    scan_spaces(&ahead);
    *scanner = ahead;
    return true;
}

bool scan_number(struct scanner *scanner, int64_t *number) {
    if (!is_digit(scanner_peek(scanner, 0)))
        return false;
    for (*number = 0; is_digit(scanner_peek(scanner, 0)); scanner_skip(scanner, 1)) {
        if (*number < NUMBER_CEILING)
            *number = *number * 10 + (scanner_peek(scanner, 0) - '0');
    }
    return true;
}

/* Quotes only printable ASCII, so that the message is valid text whatever the input is. */
void scanner_expected(const struct scanner *scanner, const char *expected) {
    struct problem *problem = scanner->problem;
    const char *at = (const char *)scanner->rest.at;
    int size = 0;
    while (size < SHOWN_BYTES && scanner_peek(scanner, size) > ' ' &&
           scanner_peek(scanner, size) <= '~')
        size++;
    if (size > 0)
        problem_set(problem, "expected %s, not \"%.*s\"", expected, size, at);
    else if (scanner->rest.size == 0)
        problem_set(problem, "expected %s at the end", expected);
    else if (scanner_peek(scanner, 0) == ' ')
        problem_set(problem, "expected %s, not a space", expected);
    else
        problem_set(problem, "expected %s, not a special character such as a curly quote",
                    expected);
    size_t letters = scanner_word(scanner).size;
    if (letters < sizeof problem->word)
        (void)snprintf(problem->word, sizeof problem->word, "%.*s", (int)letters, at);
}
