#include "protocol/sony.h"
#include "support/codec.h"

#include <stdio.h>

#define ACK "A9 00 00 03 00 00 03 9A"
#define LAMP_HOURS_1000 "A9 01 13 02 03 E8 FB 9A"
#define LIKELY_BYTES "A9 A9 9A 9A 00 00 02 03 FF"

static struct protocol sony;

static const struct command *command(enum operation operation, const char *code, const char *data) {
    return encode(&sony, operation, hex(code), hex(data));
}

static void the_manuals_examples_come_out_exactly(void **state) {
    (void)state;
    assert_bytes(command(OPERATION_SET, "00 20", "00 03")->wire, hex("A9 00 20 00 00 03 23 9A"));
    assert_bytes(command(OPERATION_KEY, "19 6E", "")->wire, hex("A9 19 6E 00 00 00 7F 9A"));
    assert_bytes(command(OPERATION_KEY, "17 2E", "")->wire, hex("A9 17 2E 00 00 00 3F 9A"));
    assert_bytes(command(OPERATION_GET, "01 13", "")->wire, hex("A9 01 13 01 00 00 13 9A"));
    assert_bytes(command(OPERATION_SET, "00 50", "FF E2")->wire, hex("A9 00 50 00 FF E2 FF 9A"));
    assert_bytes(command(OPERATION_SET, "00 20", "00 0C")->wire, hex("A9 00 20 00 00 0C 2C 9A"));
    assert_bytes(decode_data(&sony, command(OPERATION_SET, "00 20", "00 03"), hex(ACK)), hex(""));
    assert_bytes(decode_data(&sony, command(OPERATION_GET, "01 13", ""), hex(LAMP_HOURS_1000)),
                 hex("03 E8"));
}

static void what_does_not_fit_a_frame_is_not_encoded(void **state) {
    (void)state;
    assert_int_equal(command(OPERATION_GET, "01", "")->wire.size, 0);
    assert_int_equal(command(OPERATION_SET, "00 20", "03")->wire.size, 0);
    assert_int_equal(command(OPERATION_SET, "00 20", "00 00 03")->wire.size, 0);
    static const uint8_t long_data[FRAME_LIMIT + 1];
    struct bytes too_long = bytes_of(long_data, sizeof long_data);
    assert_int_equal(encode(&sony, OPERATION_RAW, hex(""), too_long)->wire.size, 0);
}

static void an_answer_must_be_of_the_right_kind_and_item(void **state) {
    (void)state;
    assert_null(decode(&sony, command(OPERATION_GET, "01 13", ""), hex(ACK)));
    assert_null(decode(&sony, command(OPERATION_GET, "01 02", ""), hex(LAMP_HOURS_1000)));
    assert_null(decode(&sony, command(OPERATION_SET, "01 13", "03 E8"), hex(LAMP_HOURS_1000)));
}

static void a_raw_command_goes_as_it_is_and_gets_the_whole_frame(void **state) {
    (void)state;
    const struct command *raw = command(OPERATION_RAW, "", "A9 01 13 01 00 00 13 9A");
    assert_bytes(raw->wire, hex("A9 01 13 01 00 00 13 9A"));
    assert_bytes(decode_data(&sony, raw, hex(LAMP_HOURS_1000)), hex(LAMP_HOURS_1000));
}

static void each_nak_has_its_cause_and_meaning(void **state) {
    (void)state;
    static const struct refusal naks[] = {
        {0x0101, CAUSE_REJECTED, "undefined command"},
        {0x0104, CAUSE_REJECTED, "size"},
        {0x0105, CAUSE_REJECTED, "select"},
        {0x0106, CAUSE_REJECTED, "out of range"},
        {0x010A, CAUSE_NOT_APPLICABLE, "not applicable"},
        {0xF010, CAUSE_LINE_ERROR, "checksum"},
        {0xF020, CAUSE_LINE_ERROR, "framing"},
        {0xF030, CAUSE_LINE_ERROR, "parity"},
        {0xF040, CAUSE_LINE_ERROR, "overrun"},
        {0xF050, CAUSE_LINE_ERROR, "line error"},
        {0x0777, CAUSE_REJECTED, "does not list"},
    };
    for (size_t i = 0; i < 2 * COUNT_OF(naks); i++) {
        const struct refusal *nak = &naks[i / 2];
        char number[16];
        (void)snprintf(number, sizeof number, "NAK %04X", nak->number);
        struct buffer frame = {0};
        add_sony_frame(&frame, nak->number, SONY_ACK, 0);
        const struct command *asked = command(i % 2 ? OPERATION_GET : OPERATION_SET, "00 20", "");
        assert_refusal(decode(&sony, asked, buffer_bytes(&frame)), nak->cause, number,
                       nak->meaning);
    }
}

static bool is_noise(const char *frame) {
    return sony.cut(&sony, hex(frame)).kind == CUT_NOISE;
}

static void damaged_frames_and_our_own_echo_are_noise(void **state) {
    (void)state;
    assert_true(is_noise("A9 01 13 02 03 E8 FA 9A"));
    assert_true(is_noise("A9 01 13 02 03 EC FB 9A"));
    assert_true(is_noise("A9 01 13 02 03 E8 FB 9B"));
    assert_true(is_noise("A9 01 13 03 03 E8 FB 9A"));
    assert_true(is_noise("A9 01 13 01 00 00 13 9A"));
}

/* docs/architecture.md gives this example. */
static void the_checksum_cannot_tell_1000_from_1001(void **state) {
    (void)state;
    const struct command *get = command(OPERATION_GET, "01 13", "");
    assert_bytes(decode_data(&sony, get, hex("A9 01 13 02 03 E9 FB 9A")), hex("03 E9"));
}

static unsigned random_word(void) {
    static const unsigned awkward[] = {0xA9A9, 0x9A9A, 0xA99A, 0x9AA9, 0x0000, 0xFFFF};
    return random_percent(30) ? awkward[random_below(COUNT_OF(awkward))] : random_below(0x10000);
}

static void round_trip(void) {
    unsigned item = random_word(), value = random_word();
    struct buffer code = {0}, data = {0}, set = {0}, get = {0}, reply = {0};
    add_word(&code, item);
    add_word(&data, value);
    add_sony_frame(&set, item, SONY_SET, value);
    add_sony_frame(&get, item, SONY_GET, 0);
    add_sony_frame(&reply, item, SONY_REPLY, value);
    const struct command *asked =
        encode(&sony, OPERATION_SET, buffer_bytes(&code), buffer_bytes(&data));
    assert_bytes(asked->wire, buffer_bytes(&set));
    asked = encode(&sony, OPERATION_GET, buffer_bytes(&code), hex(""));
    assert_bytes(asked->wire, buffer_bytes(&get));
    assert_bytes(decode_data(&sony, asked, buffer_bytes(&reply)), buffer_bytes(&data));
}

static void any_item_and_value_make_the_round_trip(void **state) {
    (void)state;
    for_each_seed(2000, round_trip);
}

static size_t count_frames(struct bytes stream) {
    size_t count = 0;
    for (const uint8_t *at = stream.at; at + SONY_FRAME_SIZE <= stream.at + stream.size; at++) {
        struct buffer frame = {0};
        add_sony_frame(&frame, at[1] * 256U + at[2], at[3], at[4] * 256U + at[5]);
        count += bytes_equal(buffer_bytes(&frame), bytes_of(at, SONY_FRAME_SIZE));
    }
    return count;
}

static void survive_noise(void) {
    enum { FRAMES = 10 };
    struct buffer stream, sent, found = {0};
    do { /* Noise that happens to spell a frame is one. */
        stream.size = sent.size = 0;
        for (int i = 0; i < FRAMES; i++) {
            add_noise(&stream, 12, hex(LIKELY_BYTES));
            add_sony_frame(&sent, random_word(), SONY_REPLY, random_word());
            buffer_add(&stream, bytes_after(buffer_bytes(&sent), sent.size - SONY_FRAME_SIZE));
        }
    } while (count_frames(buffer_bytes(&stream)) != FRAMES);
    cut_in_pieces(&sony, command(OPERATION_GET, "01 13", ""), buffer_bytes(&stream), &found);
    assert_bytes(buffer_bytes(&found), buffer_bytes(&sent));
}

static void frames_are_found_in_any_noise_and_any_split(void **state) {
    (void)state;
    for_each_seed(500, survive_noise);
}

static void cut_anything(void) {
    struct buffer stream = {0}, found = {0};
    add_noise(&stream, 600, hex(LIKELY_BYTES));
    const struct command *raw = command(OPERATION_RAW, "", "A9");
    size_t waiting = cut_in_pieces(&sony, raw, buffer_bytes(&stream), &found);
    require(waiting < SONY_FRAME_SIZE, "the cutter stalls on %zu bytes", waiting);
}

static void arbitrary_bytes_never_crash_or_stall_the_cutter(void **state) {
    (void)state;
    for_each_seed(500, cut_anything);
}

int main(void) {
    sony_init(&sony);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_manuals_examples_come_out_exactly),
        cmocka_unit_test(what_does_not_fit_a_frame_is_not_encoded),
        cmocka_unit_test(an_answer_must_be_of_the_right_kind_and_item),
        cmocka_unit_test(a_raw_command_goes_as_it_is_and_gets_the_whole_frame),
        cmocka_unit_test(each_nak_has_its_cause_and_meaning),
        cmocka_unit_test(damaged_frames_and_our_own_echo_are_noise),
        cmocka_unit_test(the_checksum_cannot_tell_1000_from_1001),
        cmocka_unit_test(any_item_and_value_make_the_round_trip),
        cmocka_unit_test(frames_are_found_in_any_noise_and_any_split),
        cmocka_unit_test(arbitrary_bytes_never_crash_or_stall_the_cutter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
