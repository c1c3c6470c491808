#include "protocol/sony.h"

enum { START = 0xA9, END = 0x9A };
enum { AT_ITEM = 1, AT_TYPE = 3, AT_DATA = 4, AT_CHECKSUM = 6, AT_END = 7 };
enum { TYPE_SET, TYPE_GET, TYPE_REPLY, TYPE_ACK };

static const struct refusal naks[] = {
    {0x0101, CAUSE_REJECTED, "undefined command; check that the model is the right one"},
    {0x0104, CAUSE_REJECTED, "size error; check that the model is the right one"},
    {0x0105, CAUSE_REJECTED, "select error; this unit lacks that choice, so check the model"},
    {0x0106, CAUSE_REJECTED, "out of range; try another value, and check the model"},
    {0x010A, CAUSE_NOT_APPLICABLE, "not applicable now; try another input, signal or preset"},
    {0xF010, CAUSE_LINE_ERROR, "checksum error; check the cable"},
    {0xF020, CAUSE_LINE_ERROR, "framing error; check the baud rate and the cable"},
    {0xF030, CAUSE_LINE_ERROR, "parity error; check that the line has even parity"},
    {0xF040, CAUSE_LINE_ERROR, "overrun; check that no other controller shares the line"},
    {0xF050, CAUSE_LINE_ERROR, "line error; check the cable and the adapter"},
    {0, CAUSE_NONE, NULL},
};

/* An OR, not a sum: it misses every bit error in a position that another byte also sets. */
static uint8_t checksum(const uint8_t *frame) {
    uint8_t bits = 0;
    for (int i = AT_ITEM; i < AT_CHECKSUM; i++)
        bits |= frame[i];
    return bits;
}

bool sony_is_frame(struct bytes bytes) {
    return bytes.size == SONY_FRAME_SIZE && bytes.at[0] == START && bytes.at[AT_END] == END;
}

bool sony_is_key(struct bytes frame) {
    uint8_t category = frame.at[AT_ITEM];
    return frame.at[AT_TYPE] == TYPE_SET &&
           (category == 0x17 || category == 0x19 || category == 0x1B);
}

static bool is_from_projector(struct bytes frame) {
    return sony_is_frame(frame) && frame.at[AT_CHECKSUM] == checksum(frame.at) &&
           (frame.at[AT_TYPE] == TYPE_REPLY ||
            (frame.at[AT_TYPE] == TYPE_ACK && big_endian_16(frame.at + AT_DATA) == 0));
}

static size_t encode(const struct protocol *protocol, enum operation operation, struct bytes code,
                     struct bytes data, uint8_t wire[FRAME_LIMIT]) {
    (void)protocol;
    if (operation == OPERATION_RAW)
        return data.size <= FRAME_LIMIT ? (size_t)(bytes_copy(wire, data) - wire) : 0;
    if (code.size != 2 || (data.size != 0 && data.size != 2))
        return 0;
    memset(wire, 0, SONY_FRAME_SIZE);
    wire[0] = START;
    bytes_copy(wire + AT_ITEM, code);
    wire[AT_TYPE] = operation == OPERATION_GET ? TYPE_GET : TYPE_SET;
    bytes_copy(wire + AT_DATA, data);
    wire[AT_CHECKSUM] = checksum(wire);
    wire[AT_END] = END;
    return SONY_FRAME_SIZE;
}

/* A9 and 9A also occur inside frames, so a start that leads nowhere costs only its own byte. */
static struct cut cut(struct protocol *protocol, struct bytes input) {
    (void)protocol;
    size_t start = 0;
    for (; start < input.size; start++) {
        if (input.at[start] == START &&
            (input.size - start < SONY_FRAME_SIZE ||
             is_from_projector(bytes_of(input.at + start, SONY_FRAME_SIZE))))
            break;
    }
    if (start > 0)
        return (struct cut){CUT_NOISE, start};
    return (struct cut){input.size < SONY_FRAME_SIZE ? CUT_INCOMPLETE : CUT_FRAME, SONY_FRAME_SIZE};
}

bool sony_decode(struct bytes request, struct bytes frame, struct reply *reply) {
    if (!is_from_projector(frame))
        return false;
    bool is_get = sony_is_frame(request) && request.at[AT_TYPE] == TYPE_GET;
    unsigned item = big_endian_16(frame.at + AT_ITEM);
    if (frame.at[AT_TYPE] == TYPE_REPLY) {
        reply->data = bytes_of(frame.at + AT_DATA, 2);
        return is_get && item == big_endian_16(request.at + AT_ITEM);
    }
    if (item != 0)
        refusal_explain(naks, "NAK", item, &reply->refusal);
    return item != 0 || !is_get;
}

static bool decode(struct protocol *protocol, const struct command *command, struct bytes frame,
                   struct reply *reply) {
    (void)protocol;
    bool matches = sony_decode(command->wire, frame, reply);
    if (command->operation == OPERATION_RAW)
        reply->data = frame;
    return matches;
}

void sony_init(struct protocol *protocol) {
    *protocol = (struct protocol){.encode = encode, .cut = cut, .decode = decode};
}
