#include "protocol/sdcp.h"
#include "support/codec.h"

#include <stdio.h>

#define SONY "02 0A 53 4F 4E 59 "
#define LIKELY_BYTES "02 0A 02 0A 00 00 01 70 08"

enum { REFUSED, OK };
enum { SET, GET };
enum { DATA_LIMIT = 128, PACKET_LIMIT = 138 };

static struct sdcp factory;
static struct protocol *const sdcp = &factory.protocol;

static const struct command *command(enum operation operation, const char *code, const char *data) {
    return encode(sdcp, operation, hex(code), hex(data));
}

static void the_manuals_examples_come_out_exactly(void **state) {
    (void)state;
    assert_bytes(command(OPERATION_SET, "00 02", "00 00")->wire,
                 hex("02 0A 53 4F 4E 59 00 00 02 02 00 00"));
    assert_bytes(command(OPERATION_RAW, "", "A9 00 02 00 00 00 02 9A")->wire,
                 hex("02 0A 53 4F 4E 59 00 70 00 08 A9 00 02 00 00 00 02 9A"));
}

static void a_key_is_a_set_of_zero_and_a_raw_one_expects_no_answer(void **state) {
    (void)state;
    assert_bytes(command(OPERATION_KEY, "19 6E", "")->wire, hex(SONY "00 19 6E 02 00 00"));
    assert_bytes(command(OPERATION_RAW, "", "A9 19 6E 00 00 00 7F 9A")->wire,
                 hex(SONY "00 70 01 08 A9 19 6E 00 00 00 7F 9A"));
}

static void what_does_not_fit_a_packet_is_not_encoded(void **state) {
    (void)state;
    static const uint8_t long_data[DATA_LIMIT + 1];
    struct bytes too_long = bytes_of(long_data, sizeof long_data);
    assert_int_equal(encode(sdcp, OPERATION_SET, hex("80 03"), too_long)->wire.size, 0);
    assert_int_equal(command(OPERATION_GET, "01", "")->wire.size, 0);
}

static void an_answer_must_be_of_the_right_kind_and_item(void **state) {
    (void)state;
    const struct command *get = command(OPERATION_GET, "01 13", "");
    assert_null(decode(sdcp, get, hex(SONY "01 01 02 02 00 03")));
    assert_null(decode(sdcp, get, hex(SONY "01 01 13 00")));
    assert_null(decode(sdcp, get, hex(SONY "00 01 02 02 01 80")));
    assert_null(decode(sdcp, get, hex(SONY "00 01 13 01 01")));
    const struct command *set = command(OPERATION_SET, "00 02", "00 00");
    assert_null(decode(sdcp, set, hex(SONY "01 00 02 02 00 00")));
    assert_null(decode(sdcp, set, hex(SONY "01 19 6E 00")));
    assert_bytes(decode_data(sdcp, set, hex(SONY "01 00 02 00")), hex(""));
}

static void the_length_byte_is_obeyed(void **state) {
    (void)state;
    const struct command *hours = command(OPERATION_GET, "01 13", "");
    assert_bytes(decode_data(sdcp, hours, hex(SONY "01 01 13 04 00 00 03 E8")), hex("00 00 03 E8"));
    const struct command *location = command(OPERATION_GET, "80 03", "");
    assert_bytes(decode_data(sdcp, location, hex(SONY "01 80 03 00")), hex(""));
}

static void a_serial_frame_inside_a_packet_is_matched_too(void **state) {
    (void)state;
    const struct command *raw = command(OPERATION_RAW, "", "A9 01 13 01 00 00 13 9A");
    assert_bytes(decode_data(sdcp, raw, hex(SONY "01 70 00 08 A9 01 13 02 03 E8 FB 9A")),
                 hex("A9 01 13 02 03 E8 FB 9A"));
    assert_null(decode(sdcp, raw, hex(SONY "01 70 00 08 A9 01 02 02 00 03 03 9A")));
    assert_null(decode(sdcp, raw, hex(SONY "01 70 00 01 A9")));
    assert_refusal(decode(sdcp, raw, hex(SONY "01 70 00 08 A9 01 0A 03 00 00 0B 9A")),
                   CAUSE_NOT_APPLICABLE, "NAK 010A", "not applicable");
}

static void each_error_has_its_cause_and_meaning(void **state) {
    (void)state;
    static const struct refusal errors[] = {
        {0x0101, CAUSE_REJECTED, "no such item"},
        {0x0102, CAUSE_REJECTED, "does not take"},
        {0x0103, CAUSE_REJECTED, "too long"},
        {0x0104, CAUSE_REJECTED, "out of range"},
        {0x0111, CAUSE_LINE_ERROR, "shorter"},
        {0x0180, CAUSE_NOT_APPLICABLE, "not applicable"},
        {0x0201, CAUSE_DENIED, "wrong community"},
        {0x1001, CAUSE_REJECTED, "version"},
        {0x1002, CAUSE_REJECTED, "category"},
        {0x1003, CAUSE_REJECTED, "request kind"},
        {0x1011, CAUSE_LINE_ERROR, "1 byte"},
        {0x1012, CAUSE_LINE_ERROR, "2 to 5"},
        {0x1013, CAUSE_LINE_ERROR, "6 to 9"},
        {0x2001, CAUSE_LINE_ERROR, "network time-out"},
        {0xF001, CAUSE_LINE_ERROR, "time-out inside"},
        {0xF010, CAUSE_LINE_ERROR, "checksum"},
        {0xF020, CAUSE_LINE_ERROR, "framing"},
        {0xF030, CAUSE_LINE_ERROR, "parity"},
        {0xF040, CAUSE_LINE_ERROR, "overrun"},
        {0xF050, CAUSE_LINE_ERROR, "line error"},
        {0xF0F0, CAUSE_LINE_ERROR, "unknown response"},
        {0xF110, CAUSE_REJECTED, "NVRAM read"},
        {0xF120, CAUSE_REJECTED, "NVRAM write"},
        {0x0777, CAUSE_REJECTED, "does not list"},
    };
    for (const struct refusal *error = errors; error < errors + COUNT_OF(errors); error++) {
        char number[16];
        (void)snprintf(number, sizeof number, "error %04X", error->number);
        struct buffer data = {0}, packet = {0};
        add_word(&data, error->number);
        add_sdcp_packet(&packet, "SONY", REFUSED, 0x0020, buffer_bytes(&data));
        assert_refusal(decode(sdcp, command(OPERATION_GET, "00 20", ""), buffer_bytes(&packet)),
                       error->cause, number, error->meaning);
    }
}

static void a_wrong_community_is_understood_whatever_the_header_says(void **state) {
    (void)state;
    assert_refusal(decode(sdcp, command(OPERATION_GET, "00 20", ""),
                          hex("02 0A 41 42 43 44 00 00 00 02 02 01")),
                   CAUSE_DENIED, "0201", "community");
}

static void round_trip(void) {
    char community[SDCP_COMMUNITY_SIZE + 1] = "";
    for (size_t i = 0; i < SDCP_COMMUNITY_SIZE; i++)
        community[i] = "AZaz09"[random_below(6)];
    struct sdcp own;
    sdcp_init(&own, community);
    unsigned item = random_below(0x7000) + (random_percent(50) ? 0x8000 : 0);
    struct buffer code = {0}, data = {0}, set = {0}, get = {0}, reply = {0};
    add_word(&code, item);
    buffer_add_byte(&data, random_below(256));
    add_noise(&data, DATA_LIMIT - 1, hex(LIKELY_BYTES));
    add_sdcp_packet(&set, community, SET, item, buffer_bytes(&data));
    add_sdcp_packet(&get, community, GET, item, hex(""));
    add_sdcp_packet(&reply, community, OK, item, buffer_bytes(&data));
    const struct command *asked =
        encode(&own.protocol, OPERATION_SET, buffer_bytes(&code), buffer_bytes(&data));
    assert_bytes(asked->wire, buffer_bytes(&set));
    asked = encode(&own.protocol, OPERATION_GET, buffer_bytes(&code), hex(""));
    assert_bytes(asked->wire, buffer_bytes(&get));
    assert_bytes(decode_data(&own.protocol, asked, buffer_bytes(&reply)), buffer_bytes(&data));
}

static void any_item_value_and_community_make_the_round_trip(void **state) {
    (void)state;
    for_each_seed(2000, round_trip);
}

/* A packet has no checksum, so noise that spells 02 0A cannot be told from the start of one. */
static void add_noise_without_a_start(struct buffer *stream) {
    size_t start = stream->size;
    add_noise(stream, 12, hex(LIKELY_BYTES));
    for (size_t i = start + 1; i < stream->size; i++)
        if (stream->at[i - 1] == 0x02 && stream->at[i] == 0x0A)
            stream->at[i] = 0x02;
}

static void survive_noise(void) {
    struct buffer stream = {0}, sent = {0}, found = {0};
    for (int i = 0; i < 10; i++) {
        struct buffer data = {0};
        size_t start = sent.size;
        add_noise(&data, random_percent(20) ? DATA_LIMIT : 4, hex(LIKELY_BYTES));
        add_sdcp_packet(&sent, "SONY", random_below(2), 0x020A, buffer_bytes(&data));
        add_noise_without_a_start(&stream);
        buffer_add(&stream, bytes_after(buffer_bytes(&sent), start));
    }
    cut_in_pieces(sdcp, command(OPERATION_GET, "02 0A", ""), buffer_bytes(&stream), &found);
    assert_bytes(buffer_bytes(&found), buffer_bytes(&sent));
}

static void packets_are_found_in_any_noise_and_any_split(void **state) {
    (void)state;
    for_each_seed(500, survive_noise);
}

static void cut_anything(void) {
    struct buffer stream = {0}, found = {0};
    for (int i = 0; i < 10; i++) {
        buffer_add(&stream, hex(random_percent(50) ? SONY "01 70 00" : "02 0A"));
        add_noise(&stream, 60, hex(LIKELY_BYTES));
    }
    const struct command *raw =
        command(OPERATION_RAW, "", random_percent(50) ? "02" : SONY "00 70 00 00");
    size_t waiting = cut_in_pieces(sdcp, raw, buffer_bytes(&stream), &found);
    require(waiting < PACKET_LIMIT, "the cutter stalls on %zu bytes", waiting);
}

static void arbitrary_bytes_never_crash_or_stall_the_cutter(void **state) {
    (void)state;
    for_each_seed(500, cut_anything);
}

int main(void) {
    sdcp_init(&factory, "SONY");
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_manuals_examples_come_out_exactly),
        cmocka_unit_test(a_key_is_a_set_of_zero_and_a_raw_one_expects_no_answer),
        cmocka_unit_test(what_does_not_fit_a_packet_is_not_encoded),
        cmocka_unit_test(an_answer_must_be_of_the_right_kind_and_item),
        cmocka_unit_test(the_length_byte_is_obeyed),
        cmocka_unit_test(a_serial_frame_inside_a_packet_is_matched_too),
        cmocka_unit_test(each_error_has_its_cause_and_meaning),
        cmocka_unit_test(a_wrong_community_is_understood_whatever_the_header_says),
        cmocka_unit_test(any_item_value_and_community_make_the_round_trip),
        cmocka_unit_test(packets_are_found_in_any_noise_and_any_split),
        cmocka_unit_test(arbitrary_bytes_never_crash_or_stall_the_cutter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
