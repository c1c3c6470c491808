#include "support/codec.h"

#include <stdlib.h>

void add_word(struct buffer *to, unsigned word) {
    buffer_add_byte(to, word / 256);
    buffer_add_byte(to, word % 256);
}

void add_sony_frame(struct buffer *to, unsigned item, unsigned type, unsigned data) {
    unsigned both = item | data;
    buffer_add_byte(to, 0xA9);
    add_word(to, item);
    buffer_add_byte(to, type);
    add_word(to, data);
    buffer_add_byte(to, both / 256 | both % 256 | type);
    buffer_add_byte(to, 0x9A);
}

void add_sdcp_packet(struct buffer *to, const char *community, unsigned kind, unsigned item,
                     struct bytes data) {
    add_word(to, 0x020A);
    buffer_add(to, bytes_of_text(community));
    buffer_add_byte(to, kind);
    add_word(to, item);
    buffer_add_byte(to, (unsigned)data.size);
    buffer_add(to, data);
}

const struct command *encode(const struct protocol *protocol, enum operation operation,
                             struct bytes code, struct bytes data) {
    static uint8_t wire[FRAME_LIMIT];
    static struct command command;
    size_t size = protocol->encode(protocol, operation, code, data, wire);
    command = (struct command){.operation = operation, .wire = bytes_of(wire, size)};
    return &command;
}

const struct reply *decode(struct protocol *protocol, const struct command *command,
                           struct bytes frame) {
    static struct reply reply;
    struct cut cut = protocol->cut(protocol, frame);
    require(cut.kind == CUT_FRAME && cut.size == frame.size, "the cutter sees no whole frame");
    reply = (struct reply){0};
    return protocol->decode(protocol, command, frame, &reply) ? &reply : NULL;
}

struct bytes decode_data(struct protocol *protocol, const struct command *command,
                         struct bytes frame) {
    const struct reply *reply = decode(protocol, command, frame);
    require(reply, "the frame was not taken for the answer");
    require(reply->refusal.cause == CAUSE_NONE, "refused: %s", reply->refusal.detail);
    return reply->data;
}

void assert_refusal(const struct reply *reply, enum cause cause, const char *number,
                    const char *meaning) {
    require(reply, "%s was not taken for the answer", number);
    const char *detail = reply->refusal.detail;
    require(reply->refusal.cause == cause, "%s is %s", number, cause_name(reply->refusal.cause));
    require(strstr(detail, number) && strstr(detail, meaning), "%s reads: %s", number, detail);
    require(strchr(detail, ';'), "%s gives no advice: %s", number, detail);
}

/* A block of just this size, so that the sanitizer sees any read beyond it. */
static uint8_t *exact_copy(struct bytes bytes) {
    uint8_t *copy = malloc(bytes.size);
    require(copy, "out of memory");
    bytes_copy(copy, bytes);
    return copy;
}

/* Returns how many bytes were consumed. */
static size_t cut_once(struct protocol *protocol, const struct command *command, struct bytes input,
                       struct buffer *frames) {
    uint8_t *copy = exact_copy(input);
    struct cut cut = protocol->cut(protocol, bytes_of(copy, input.size));
    free(copy);
    if (cut.kind == CUT_INCOMPLETE)
        return 0;
    require(cut.size > 0 && cut.size <= input.size, "cut %zu of %zu bytes", cut.size, input.size);
    if (cut.kind == CUT_FRAME) {
        buffer_add(frames, bytes_of(input.at, cut.size));
        copy = exact_copy(bytes_of(input.at, cut.size));
        decode(protocol, command, bytes_of(copy, cut.size));
        free(copy);
    }
    return cut.size;
}

size_t cut_in_pieces(struct protocol *protocol, const struct command *command, struct bytes stream,
                     struct buffer *frames) {
    unsigned longest_piece = 1U << random_below(9);
    size_t start = 0;
    for (size_t end = 0; end < stream.size;) {
        end += 1 + random_below(longest_piece);
        end = end < stream.size ? end : stream.size;
        for (size_t consumed = 1; start < end && consumed > 0; start += consumed)
            consumed =
                cut_once(protocol, command, bytes_of(stream.at + start, end - start), frames);
    }
    return stream.size - start;
}

void add_noise(struct buffer *to, unsigned limit, struct bytes likely) {
    for (unsigned count = random_below(limit + 1); count > 0; count--)
        buffer_add_byte(to, random_percent(85) ? likely.at[random_below((unsigned)likely.size)]
                                               : random_below(256));
}
