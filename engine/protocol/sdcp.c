#include "protocol/sdcp.h"

#include "base/list.h"
#include "protocol/sony.h"

enum { VERSION = 0x02, CATEGORY = 0x0A, DATA_LIMIT = 128 };
enum { AT_COMMUNITY = 2, AT_KIND = 6, AT_ITEM = 7, AT_LENGTH = 9, HEADER_SIZE = 10 };
enum { REQUEST_SET = 0, REQUEST_GET = 1, RESPONSE_REFUSED = 0, RESPONSE_OK = 1 };
enum { ITEM_SERIAL_ANSWERED = 0x7000, ITEM_SERIAL_UNANSWERED = 0x7001 };

#define CHECK_MODEL "; check that the model is the right one"
#define CHECK_PORT "; check that this port speaks SDCP"
#define CHECK_NETWORK "; check the network"
#define INSIDE " inside the projector; if it lasts, unplug the projector once it has cooled"

static const struct refusal errors[] = {
    {0x0101, CAUSE_REJECTED, "no such item" CHECK_MODEL},
    {0x0102, CAUSE_REJECTED, "the item does not take this request" CHECK_MODEL},
    {0x0103, CAUSE_REJECTED, "data too long" CHECK_MODEL},
    {0x0104, CAUSE_REJECTED, "out of range; try another value, and check the model"},
    {0x0111, CAUSE_LINE_ERROR, "data shorter than its length" CHECK_NETWORK},
    {0x0180, CAUSE_NOT_APPLICABLE, "not applicable now; try another input, signal or preset"},
    {0x0201, CAUSE_DENIED,
     "wrong community; add ?community=ABCD to the port, in the same letter case as on the "
     "projector's web page"},
    {0x1001, CAUSE_REJECTED, "bad version" CHECK_PORT},
    {0x1002, CAUSE_REJECTED, "bad category; check that this address is a projector's"},
    {0x1003, CAUSE_REJECTED, "bad request kind" CHECK_PORT},
    {0x1011, CAUSE_LINE_ERROR, "only 1 byte arrived" CHECK_NETWORK},
    {0x1012, CAUSE_LINE_ERROR, "only 2 to 5 bytes arrived" CHECK_NETWORK},
    {0x1013, CAUSE_LINE_ERROR, "only 6 to 9 bytes arrived" CHECK_NETWORK},
    {0x2001, CAUSE_LINE_ERROR, "network time-out" CHECK_NETWORK},
    {0xF001, CAUSE_LINE_ERROR, "time-out" INSIDE},
    {0xF010, CAUSE_LINE_ERROR, "checksum error" INSIDE},
    {0xF020, CAUSE_LINE_ERROR, "framing error" INSIDE},
    {0xF030, CAUSE_LINE_ERROR, "parity error" INSIDE},
    {0xF040, CAUSE_LINE_ERROR, "overrun" INSIDE},
    {0xF050, CAUSE_LINE_ERROR, "line error" INSIDE},
    {0xF0F0, CAUSE_LINE_ERROR, "unknown response" INSIDE},
    {0xF110, CAUSE_REJECTED, "NVRAM read error; if it lasts, have the projector serviced"},
    {0xF120, CAUSE_REJECTED, "NVRAM write error; if it lasts, have the projector serviced"},
    {0, CAUSE_NONE, NULL},
};

static size_t write_packet(const struct sdcp *sdcp, uint8_t kind, unsigned item, struct bytes data,
                           uint8_t *wire) {
    wire[0] = VERSION;
    wire[1] = CATEGORY;
    memcpy(wire + AT_COMMUNITY, sdcp->community, SDCP_COMMUNITY_SIZE);
    wire[AT_KIND] = kind;
    wire[AT_ITEM] = (uint8_t)(item >> 8);
    wire[AT_ITEM + 1] = (uint8_t)item;
    wire[AT_LENGTH] = (uint8_t)data.size;
    return (size_t)(bytes_copy(wire + HEADER_SIZE, data) - wire);
}

static size_t encode(const struct protocol *protocol, enum operation operation, struct bytes code,
                     struct bytes data, uint8_t wire[FRAME_LIMIT]) {
    static const uint8_t zero[2];
    const struct sdcp *sdcp = CONTAINER_OF(protocol, const struct sdcp, protocol);
    if (operation == OPERATION_RAW && sony_is_frame(data)) {
        unsigned item = sony_is_key(data) ? ITEM_SERIAL_UNANSWERED : ITEM_SERIAL_ANSWERED;
        return write_packet(sdcp, REQUEST_SET, item, data, wire);
    }
    if (operation == OPERATION_RAW)
        return data.size <= FRAME_LIMIT ? (size_t)(bytes_copy(wire, data) - wire) : 0;
    if (code.size != 2 || data.size > DATA_LIMIT)
        return 0;
    if (operation == OPERATION_GET)
        return write_packet(sdcp, REQUEST_GET, big_endian_16(code.at), bytes_of(NULL, 0), wire);
    return write_packet(sdcp, REQUEST_SET, big_endian_16(code.at),
                        data.size > 0 ? data : bytes_of(zero, sizeof zero), wire);
}

static bool may_start_packet(struct bytes input) {
    return input.at[0] == VERSION && (input.size <= 1 || input.at[1] == CATEGORY) &&
           (input.size <= AT_KIND || input.at[AT_KIND] <= RESPONSE_OK) &&
           (input.size <= AT_LENGTH || input.at[AT_LENGTH] <= DATA_LIMIT);
}

static struct cut cut(struct protocol *protocol, struct bytes input) {
    (void)protocol;
    size_t start = 0;
    while (start < input.size && !may_start_packet(bytes_after(input, start)))
        start++;
    if (start > 0)
        return (struct cut){CUT_NOISE, start};
    if (input.size < HEADER_SIZE || input.size < HEADER_SIZE + (size_t)input.at[AT_LENGTH])
        return (struct cut){CUT_INCOMPLETE, 0};
    return (struct cut){CUT_FRAME, HEADER_SIZE + (size_t)input.at[AT_LENGTH]};
}

/* A projector that rejects the header has not read the item, and so cannot name it. */
static bool is_about_header(unsigned error) {
    return error >> 8 == 0x02 || error >> 8 == 0x10 || error >> 8 == 0x20;
}

static bool decode(struct protocol *protocol, const struct command *command, struct bytes frame,
                   struct reply *reply) {
    (void)protocol;
    struct bytes request = command->wire;
    struct bytes data = bytes_after(frame, HEADER_SIZE);
    unsigned item = big_endian_16(frame.at + AT_ITEM);
    bool same_item = request.size >= HEADER_SIZE && item == big_endian_16(request.at + AT_ITEM);

    if (frame.at[AT_KIND] == RESPONSE_REFUSED) {
        if (data.size != 2)
            return false;
        refusal_explain(errors, "SDCP error", big_endian_16(data.at), &reply->refusal);
        return same_item || is_about_header(big_endian_16(data.at));
    }
    if (!same_item)
        return false;
    if (item == ITEM_SERIAL_ANSWERED && data.size > 0) {
        bool matches = sony_decode(bytes_after(request, HEADER_SIZE), data, reply);
        reply->data = data;
        return matches;
    }
    reply->data = command->operation == OPERATION_RAW ? frame : data;
    if (request.at[AT_KIND] != REQUEST_GET)
        return data.size == 0;
    return data.size > 0 || item >= 0x8000; /* Only a text can be empty. */
}

void sdcp_init(struct sdcp *sdcp, const char community[SDCP_COMMUNITY_SIZE]) {
    sdcp->protocol = (struct protocol){.encode = encode, .cut = cut, .decode = decode};
    memcpy(sdcp->community, community, SDCP_COMMUNITY_SIZE);
}
