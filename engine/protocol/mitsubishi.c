#include "protocol/mitsubishi.h"

enum { END = '\r', LINE_LIMIT = 64 };

static bool is_printable(uint8_t byte) {
    return byte >= ' ' && byte <= '~';
}

static bool is_text(struct bytes bytes) {
    for (size_t i = 0; i < bytes.size; i++)
        if (!is_printable(bytes.at[i]))
            return false;
    return true;
}

static size_t encode(const struct protocol *protocol, enum operation operation, struct bytes code,
                     struct bytes data, uint8_t wire[FRAME_LIMIT]) {
    (void)protocol;
    struct bytes lead = bytes_of_text(operation == OPERATION_RAW ? "" : "00");
    if (operation == OPERATION_RAW && data.size > 0 && data.at[data.size - 1] == END)
        data.size--;
    size_t size = lead.size + code.size + data.size;
    if (size == 0 || size >= LINE_LIMIT || !is_text(code) || !is_text(data))
        return 0;
    uint8_t *end = bytes_copy(bytes_copy(bytes_copy(wire, lead), code), data);
    *end++ = END;
    return (size_t)(end - wire);
}

/* No code starts with a digit, so of several zeros the last two begin the line. */
static bool may_start_line(struct bytes input) {
    return input.at[0] == '0' && (input.size < 2 || input.at[1] == '0') &&
           (input.size < 3 || input.at[2] < '0' || input.at[2] > '9');
}

static struct cut cut(struct protocol *protocol, struct bytes input) {
    (void)protocol;
    size_t size = 0;
    while (size < input.size && !may_start_line(bytes_after(input, size)))
        size++;
    if (size > 0)
        return (struct cut){CUT_NOISE, size};
    while (size < input.size && size < LINE_LIMIT && is_printable(input.at[size]))
        size++;
    if (size == input.size)
        return (struct cut){CUT_INCOMPLETE, 0};
    return input.at[size] == END ? (struct cut){CUT_FRAME, size + 1} : (struct cut){CUT_NOISE, 1};
}

static bool fits(uint8_t shape, uint8_t byte) {
    switch (shape) {
    case '9':
        return byte >= '0' && byte <= '9';
    case '+':
        return byte == '+' || byte == '-';
    case 'a':
        return byte >= 'a' && byte <= 'z';
    default:
        return byte == shape;
    }
}

static bool has_shape(struct bytes value, struct bytes shape) {
    if (value.size != shape.size)
        return false;
    for (size_t i = 0; i < value.size; i++)
        if (!fits(shape.at[i], value.at[i]))
            return false;
    return true;
}

static bool decode(struct protocol *protocol, const struct command *command, struct bytes frame,
                   struct reply *reply) {
    (void)protocol;
    struct bytes echo = bytes_of(command->wire.at, command->wire.size - 1);
    struct bytes line = bytes_of(frame.at, frame.size - 1);
    if (!bytes_start_with(line, echo))
        return false;
    struct bytes added = bytes_after(line, echo.size);
    if (bytes_equal(added, bytes_of_text(":N"))) {
        failure_set(&reply->refusal, CAUSE_NOT_APPLICABLE,
                    "\":N\", not possible now; try another input or signal, and end any mute");
        return true;
    }
    if (command->operation == OPERATION_RAW) {
        reply->data = frame;
        return true;
    }
    reply->data = added;
    return has_shape(added, command->hint);
}

void mitsubishi_init(struct protocol *protocol) {
    *protocol = (struct protocol){.encode = encode, .cut = cut, .decode = decode};
}
