#include "protocol/mitsubishi.h"
#include "support/codec.h"

#include <stdio.h>

#define text bytes_of_text
#define LIKELY_BYTES text("0000\rvP1S+:N")

enum { LINE_LIMIT = 64 };

static struct protocol mitsubishi;

static const struct command *command(enum operation operation, const char *code, const char *data,
                                     const char *shape) {
    static struct command hinted;
    hinted = *encode(&mitsubishi, operation, text(code), text(data));
    hinted.hint = text(shape);
    return &hinted;
}

static void the_manuals_examples_come_out_exactly(void **state) {
    (void)state;
    static const struct {
        enum operation operation;
        const char *code, *data, *shape, *sent, *answer, *value;
    } examples[] = {
        {OPERATION_KEY, "!", "", "", "00!\r", "00!\r", ""},
        {OPERATION_SET, "_", "r1", "", "00_r1\r", "00_r1\r", ""},
        {OPERATION_KEY, "r54", "", "", "00r54\r", "00r54\r", ""},
        {OPERATION_GET, "vI", "", "a9", "00vI\r", "00vIv1\r", "v1"},
        {OPERATION_GET, "S", "", "+99", "00S\r", "00S+10\r", "+10"},
        {OPERATION_SET, "APON", "1", "", "00APON1\r", "00APON1\r", ""},
        {OPERATION_SET, "P", "+10+00-05", "", "00P+10+00-05\r", "00P+10+00-05\r", ""},
        {OPERATION_SET, "GSU1", "R+2-02+03+00", "", "00GSU1R+2-02+03+00\r", "00GSU1R+2-02+03+00\r",
         ""},
        {OPERATION_ACTION, "PSLOCK", "1123412", "9", "00PSLOCK1123412\r", "00PSLOCK11234121\r",
         "1"},
    };
    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        const struct command *asked =
            command(examples[i].operation, examples[i].code, examples[i].data, examples[i].shape);
        assert_bytes(asked->wire, text(examples[i].sent));
        assert_bytes(decode_data(&mitsubishi, asked, text(examples[i].answer)),
                     text(examples[i].value));
    }
}

static void a_line_of_a_longer_code_does_not_answer_a_shorter_one(void **state) {
    (void)state;
    static const struct {
        const char *code, *shape, *line;
    } strays[] = {
        {"P", "+99+99+99", "00PP+10\r"}, {"S", "+99", "00SS+10\r"},  {"S", "+99", "00SC10\r"},
        {"SC", "9", "00SCR\r"},          {"vP", "9", "00vPK1\r"},    {"A", "9", "00APON1\r"},
        {"SHL", "999", "00SHLS10\r"},    {"R", "+99", "00RSTALL\r"}, {"vPK", "9", "00vP1\r"},
        {"vP", "9", "00vP\r"},           {"vI", "a9", "00vI11\r"},
    };
    for (size_t i = 0; i < COUNT_OF(strays); i++) {
        const struct command *get = command(OPERATION_GET, strays[i].code, "", strays[i].shape);
        require(!decode(&mitsubishi, get, text(strays[i].line)), "%s took %s", strays[i].code,
                strays[i].line);
    }
}

static void only_its_exact_echo_acknowledges_a_write(void **state) {
    (void)state;
    const struct command *set = command(OPERATION_SET, "S", "+10", "");
    assert_null(decode(&mitsubishi, set, text("00S+11\r")));
    assert_null(decode(&mitsubishi, set, text("00S+100\r")));
    assert_null(decode(&mitsubishi, set, text("00S+11:N\r")));
    assert_refusal(decode(&mitsubishi, set, text("00S+10:N\r")), CAUSE_NOT_APPLICABLE, ":N",
                   "not possible");
}

static void a_raw_command_gets_one_end_and_the_whole_line(void **state) {
    (void)state;
    assert_bytes(command(OPERATION_RAW, "", "00vP\r", "")->wire, text("00vP\r"));
    const struct command *raw = command(OPERATION_RAW, "", "00vP", "");
    assert_bytes(raw->wire, text("00vP\r"));
    assert_bytes(decode_data(&mitsubishi, raw, text("00vP1\r")), text("00vP1\r"));
}

static void what_is_not_one_short_line_is_not_encoded(void **state) {
    (void)state;
    char long_data[LINE_LIMIT] = "";
    memset(long_data, '1', sizeof long_data - 1);
    assert_int_equal(command(OPERATION_SET, "S", long_data, "")->wire.size, 0);
    assert_int_equal(command(OPERATION_SET, "S", "+10\r00!", "")->wire.size, 0);
    assert_int_equal(command(OPERATION_RAW, "", "00vP\r00!\r", "")->wire.size, 0);
    assert_int_equal(command(OPERATION_RAW, "", "", "")->wire.size, 0);
}

static const char *random_code(void) {
    static const char *const codes[] = {"P", "PP", "S", "SS", "SC", "SCR", "vP", "vPK", "GSU1R"};
    return codes[random_below(COUNT_OF(codes))];
}

static void round_trip(void) {
    const char *code = random_code();
    char value[16], line[32];
    (void)snprintf(value, sizeof value, "%+03d", (int)random_below(199) - 99);
    (void)snprintf(line, sizeof line, "00%s%s\r", code, value);
    const struct command *asked = command(OPERATION_SET, code, value, "");
    assert_bytes(asked->wire, text(line));
    assert_bytes(decode_data(&mitsubishi, asked, text(line)), text(""));
    asked = command(OPERATION_GET, code, "", "+99");
    assert_bytes(decode_data(&mitsubishi, asked, text(line)), text(value));
    const char *other_code = random_code();
    bool answers = decode(&mitsubishi, command(OPERATION_GET, other_code, "", "+99"), text(line));
    require(answers == (strcmp(code, other_code) == 0), "%s took %s", other_code, line);
}

static void any_code_and_value_make_the_round_trip(void **state) {
    (void)state;
    for_each_seed(2000, round_trip);
}

/* A line has no checksum, so noise that spells 00 and a code cannot be told from the start of one.
 * Any number of zeros may still come just before a line. */
static void add_noise_without_a_start(struct buffer *stream) {
    size_t start = stream->size;
    add_noise(stream, 12, LIKELY_BYTES);
    for (size_t i = start + 2; i < stream->size; i++)
        if (stream->at[i - 2] == '0' && stream->at[i - 1] == '0' && stream->at[i] <= '~')
            stream->at[i] = random_percent(50) ? '0' : 0xFF;
}

static void survive_noise(void) {
    struct buffer stream = {0}, sent = {0}, found = {0};
    for (int i = 0; i < 10; i++) {
        char line[32];
        (void)snprintf(line, sizeof line, "00%s+%03u\r", random_code(), random_below(12));
        add_noise_without_a_start(&stream);
        buffer_add(&stream, text(line));
        buffer_add(&sent, text(line));
    }
    cut_in_pieces(&mitsubishi, command(OPERATION_GET, "S", "", "+999"), buffer_bytes(&stream),
                  &found);
    assert_bytes(buffer_bytes(&found), buffer_bytes(&sent));
}

static void lines_are_found_in_any_noise_and_any_split(void **state) {
    (void)state;
    for_each_seed(500, survive_noise);
}

static void cut_anything(void) {
    struct buffer stream = {0}, found = {0};
    add_noise(&stream, 600, LIKELY_BYTES);
    for (unsigned count = random_below(200); count > 0; count--) /* A line with no end. */
        buffer_add_byte(&stream, random_percent(50) ? '0' : 'x');
    const struct command *get = command(OPERATION_GET, "vP", "", "9");
    size_t waiting = cut_in_pieces(&mitsubishi, get, buffer_bytes(&stream), &found);
    require(waiting <= LINE_LIMIT, "the cutter stalls on %zu bytes", waiting);
}

static void arbitrary_bytes_never_crash_or_stall_the_cutter(void **state) {
    (void)state;
    for_each_seed(500, cut_anything);
}

int main(void) {
    mitsubishi_init(&mitsubishi);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_manuals_examples_come_out_exactly),
        cmocka_unit_test(a_line_of_a_longer_code_does_not_answer_a_shorter_one),
        cmocka_unit_test(only_its_exact_echo_acknowledges_a_write),
        cmocka_unit_test(a_raw_command_gets_one_end_and_the_whole_line),
        cmocka_unit_test(what_is_not_one_short_line_is_not_encoded),
        cmocka_unit_test(any_code_and_value_make_the_round_trip),
        cmocka_unit_test(lines_are_found_in_any_noise_and_any_split),
        cmocka_unit_test(arbitrary_bytes_never_crash_or_stall_the_cutter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
