#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>

static unsigned seed;
static uint64_t random_state;

void unit_fail(const char *file, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vprint_error(format, arguments);
    va_end(arguments);
    if (seed)
        print_error(" (replay with SEED=%u)", seed);
    print_error("\n");
    seed = 0;
    _fail(file, line);
    abort();
}

void buffer_add(struct buffer *buffer, struct bytes bytes) {
    require(bytes.size <= BUFFER_SIZE - buffer->size, "the test's buffer is full");
    bytes_copy(buffer->at + buffer->size, bytes);
    buffer->size += bytes.size;
}

void buffer_add_byte(struct buffer *buffer, unsigned byte) {
    buffer_add(buffer, bytes_of(&(uint8_t){(uint8_t)byte}, 1));
}

struct bytes buffer_bytes(const struct buffer *buffer) {
    return bytes_of(buffer->at, buffer->size);
}

struct bytes hex(const char *text) {
    static struct buffer results[16];
    static size_t calls;
    struct buffer *result = &results[calls++ % COUNT_OF(results)];
    result->size = 0;
    for (char *end; *text; text = end) {
        buffer_add_byte(result, (unsigned)strtoul(text, &end, 16));
        require(end != text, "not hexadecimal: %s", text);
    }
    return buffer_bytes(result);
}

void print_bytes(const char *title, struct bytes bytes) {
    print_error("%s", title);
    for (size_t i = 0; i < bytes.size; i++)
        print_error(" %02X", bytes.at[i]);
    print_error("\n");
}

void unit_compare(struct bytes actual, struct bytes expected, const char *file, int line) {
    if (bytes_equal(actual, expected))
        return;
    print_bytes("expected", expected);
    print_bytes("     got", actual);
    unit_fail(file, line, "the bytes differ");
}

void for_each_seed(unsigned count, void (*property)(void)) {
    const char *chosen = getenv("SEED"), *other_count = getenv("SEEDS");
    if (other_count)
        count = (unsigned)strtoul(other_count, NULL, 10);
    unsigned first = chosen ? (unsigned)strtoul(chosen, NULL, 10) : 1;
    for (seed = first; seed <= (chosen ? first : count); seed++) {
        random_state = seed;
        property();
    }
    seed = 0;
}

/* The high half of a 64-bit linear congruential generator. */
unsigned random_below(unsigned limit) {
    random_state = random_state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (unsigned)(((random_state >> 32) * limit) >> 32);
}

bool random_percent(unsigned percent) {
    return random_below(100) < percent;
}
