/* The queue's rules, by their numbers in docs/architecture.md. The lock of rule 8 is also tested on
 * a real terminal, in serial_test.c. */
#include "link/memory.h"
#include "support/rig.h"

#define ACK "A9 00 00 03 00 00 03 9A"
#define LATE_NS (TIMEOUT_NS + MS(100))

enum { X = 0x0010, Y = 0x0011, Z = 0x0012, KEY = 0x196E, POWER_ON = 0x172E };
enum { NAK_RANGE = 0x0106, NAK_PARITY = 0xF030 };

static struct call *ask_poll(unsigned item) {
    return ask((struct request){
        .command = rig_command(OPERATION_GET, item, 0), .background = true, .once = true});
}

static struct call *ask_set_once(unsigned item) {
    return ask((struct request){.command = rig_command(OPERATION_SET, item, 1), .once = true});
}

static void rule_1_one_request_is_in_flight(void **state) {
    (void)state;
    rig.script[0].delay_ns = MS(900);
    ask_set(X, 1);
    struct call *second = ask_get(Y);
    run_for(MS(899));
    assert_heard(X);
    assert_ends(second, CAUSE_NONE);
    assert_heard(X, Y);
}

static struct link *deaf_end;

static void accept_and_never_answer(struct acceptor *acceptor, struct link *link) {
    (void)acceptor;
    deaf_end = link;
}

static void rule_1_a_dead_link_does_not_delay_a_live_one(void **state) {
    (void)state;
    struct acceptor acceptor = {accept_and_never_answer};
    struct queue_settings settings = {.probes = {rig_command(OPERATION_GET, PROBE_A, 0)}};
    struct queue *dead = queue_new(memory_link_new(&rig.loop, &acceptor), &rig.protocol, &settings);
    struct request stuck = {.command = settings.probes[0], .budget_ns = BUDGET_NS};
    queue_submit(dead, &stuck);
    struct call *call = ask_get(X);
    assert_ends(call, CAUSE_NONE);
    assert_int_equal(call->ended_ns, ANSWER_NS);
    assert_int_equal(queue_count(dead, QUEUE_SENT), 1);
    queue_free(dead);
    link_free(deaf_end);
}

static void rule_2_the_gap_follows_the_answer_and_nothing_else_waits(void **state) {
    (void)state;
    ask_set(X, 1)->request.command->gap_ns = MS(400);
    ask_set(Y, 1)->request.command->gap_ns = 0;
    run_until_done(ask_set(Z, 1));
    assert_int_equal(rig.heard[0].at_ns, 0);
    assert_int_equal(rig.heard[1].at_ns, ANSWER_NS + MS(400));
    assert_int_equal(rig.heard[2].at_ns, rig.heard[1].at_ns + ANSWER_NS);
}

static void rule_2_with_no_answer_the_gap_counts_from_the_last_byte(void **state) {
    (void)state;
    rig.script[0].silent = true;
    ask_key(KEY)->request.command->gap_ns = MS(400);
    run_until_done(ask_get(X));
    assert_int_equal(rig.heard[1].at_ns, FRAME_NS + MS(400));
}

static void rule_2_late_and_damaged_answers_get_their_gap_too(void **state) {
    (void)state;
    rig.script[0].delay_ns = LATE_NS;
    rig.script[3] = (struct reaction){.delay_ns = TIMEOUT_NS, .damaged = true};
    run_until_done(ask_set_once(X));
    run_for(LATE_NS - rig_now_ns() + 1);
    run_until_done(ask_get(Y));
    assert_int_equal(rig.heard[1].at_ns, LATE_NS + GAP_NS);
    run_until_done(ask_get(Z));
    assert_int_equal(rig.heard[4].at_ns - rig.heard[3].at_ns, TIMEOUT_NS + GAP_NS);
}

static void rule_2_an_answer_that_is_both_late_and_damaged_gets_its_gap(void **state) {
    (void)state;
    rig.script[0] = (struct reaction){.delay_ns = LATE_NS, .damaged = true};
    run_until_done(ask_set_once(X));
    run_for(LATE_NS - rig_now_ns() + 1);
    run_until_done(ask_get(Y));
    assert_int_equal(rig.heard[1].at_ns, LATE_NS + GAP_NS);
}

static void rule_2_chatter_cannot_keep_the_queue_quiet(void **state) {
    (void)state;
    rig.script[0].silent = true;
    run_until_done(ask_set_once(X));
    struct call *call = ask_get(Y);
    for (int i = 0; i < 100; i++) {
        responder_say(i % 2 ? "A9 01 13 02 03 E8 FB 9A" : "FF");
        run_for(GAP_NS / 2);
    }
    assert_int_equal(call->endings, 1);
}

static void rule_3_users_go_before_polls_and_each_in_the_order_asked(void **state) {
    (void)state;
    ask_poll(1);
    ask_set(X, 1);
    struct call *last = ask_poll(2);
    ask_get(Y);
    ask_set(Z, 1);
    run_until_done(last);
    assert_heard(X, Y, Z, 1, 2);
}

static void rule_3_equal_reads_share_an_exchange_unless_a_write_lies_between(void **state) {
    (void)state;
    struct call *first = ask_get(X);
    ask_get(Y);
    struct call *sharing = ask_get(X);
    ask_set(Z, 1);
    struct call *after_write = ask_get(X);
    struct call *poll = ask_poll(X);
    run_until_done(poll);
    assert_heard(X, Y, Z, X);
    assert_int_equal(sharing->ended_ns, first->ended_ns);
    assert_int_equal(after_write->value, 3);
    assert_int_equal(poll->value, 3);
}

static void rule_3_a_read_does_not_join_one_that_has_left(void **state) {
    (void)state;
    ask_get(X);
    run_for(MS(1));
    run_until_done(ask_get(X));
    assert_heard(X, X);
}

static void rule_3_a_long_line_costs_no_budget_and_has_a_limit(void **state) {
    (void)state;
    struct command *set = rig_command(OPERATION_SET, X, 1);
    struct call *last = NULL;
    for (int i = 0; i < QUEUE_LIMIT; i++)
        last = ask((struct request){.command = set});
    assert_null(ask((struct request){.command = set}));
    assert_ends(last, CAUSE_NONE);
    assert_true(last->ended_ns > BUDGET_NS);
    assert_non_null(ask((struct request){.command = set}));
}

static void rule_4_noise_and_unasked_frames_are_dropped_and_counted(void **state) {
    (void)state;
    struct call *call = ask_get(X);
    run_for(MS(1));
    responder_say("FF 00 A9 01 13 02 03 E8 FB 9A " ACK);
    assert_ends(call, CAUSE_NONE);
    assert_int_equal(call->ended_ns, ANSWER_NS);
    assert_int_equal(queue_count(rig.queue, QUEUE_NOISE), 1);
    assert_int_equal(queue_count(rig.queue, QUEUE_DROPPED), 2);
}

static void rule_4_a_late_acknowledgement_never_confirms_a_later_write(void **state) {
    (void)state;
    rig.script[0].delay_ns = LATE_NS;
    rig.script[2].nak = NAK_RANGE;
    struct call *first = ask_set_once(X), *second = ask_set(Y, 1);
    assert_ends(first, CAUSE_SILENCE);
    assert_ends(second, CAUSE_REJECTED);
    assert_heard(X, PROBE_A, Y);
}

static void rule_4_the_acknowledgement_of_a_key_never_confirms_a_later_write(void **state) {
    (void)state;
    rig.script[0].delay_ns = KEY_WAIT_NS + MS(100);
    rig.script[2].nak = NAK_RANGE;
    struct call *key = ask_key(KEY), *write = ask_set(Y, 1);
    assert_ends(key, CAUSE_NONE);
    assert_false(key->has_data);
    assert_ends(write, CAUSE_REJECTED);
    assert_heard(KEY, PROBE_A, Y);
}

static void rule_4_a_retry_that_is_answered_leaves_one_answer_owed(void **state) {
    (void)state;
    rig.script[0].delay_ns = LATE_NS;
    rig.script[1].delay_ns = MS(500);
    rig.script[3].nak = NAK_RANGE;
    struct call *first = ask_set(X, 1), *second = ask_set(Y, 1);
    assert_ends(first, CAUSE_NONE);
    assert_ends(second, CAUSE_REJECTED);
    assert_heard(X, X, PROBE_A, Y);
}

static void rule_4_a_line_error_that_noise_provoked_leaves_one_answer_owed(void **state) {
    (void)state;
    rig.script[1].delay_ns = MS(100);
    rig.script[3].nak = NAK_RANGE;
    struct call *first = ask_set(X, 1), *second = ask_set(Y, 1);
    run_for(MS(1));
    responder_say("A9 F0 30 03 00 00 F3 9A");
    assert_ends(first, CAUSE_NONE);
    assert_ends(second, CAUSE_REJECTED);
    assert_heard(X, X, PROBE_A, Y);
}

static void rule_4_a_late_refusal_is_no_answer_to_a_fence(void **state) {
    (void)state;
    rig.script[0] = (struct reaction){.delay_ns = LATE_NS, .nak = NAK_RANGE};
    ask_set_once(X);
    struct call *read = ask_get(PROBE_A);
    assert_ends(read, CAUSE_NONE);
    assert_heard(X, PROBE_A);
}

static void rule_4_a_fence_is_not_the_read_that_went_unanswered(void **state) {
    (void)state;
    rig.script[0].delay_ns = LATE_NS;
    run_until_done(ask_poll(PROBE_A));
    run_until_done(ask_set(X, 1));
    assert_heard(PROBE_A, PROBE_B, X);
}

static void rule_4_the_late_answer_to_a_fence_does_not_pass_for_a_later_one(void **state) {
    (void)state;
    rig.script[0].delay_ns = 2 * LATE_NS;
    rig.script[2].delay_ns = MS(900);
    run_until_done(ask_poll(PROBE_A));
    run_until_done(ask_poll(PROBE_B));
    ask_key(POWER_ON)->request.command->unfenced = true;
    rig.script[6].nak = NAK_RANGE;
    struct call *write = ask_set(X, 1);
    assert_ends(write, CAUSE_REJECTED);
    assert_heard(PROBE_A, PROBE_B, POWER_ON, PROBE_A, PROBE_A, PROBE_B, X);
}

static void rule_4_a_night_of_silence_costs_only_a_few_fences_once(void **state) {
    (void)state;
    respond_always((struct reaction){.silent = true});
    for (int i = 0; i < 100; i++)
        run_until_done(ask_poll(PROBE_A));
    struct call *key = ask_key(POWER_ON);
    key->request.command->unfenced = true;
    run_until_done(key);
    respond_always((struct reaction){0});
    rig.heard_count = 0;
    rig.script[5].silent = rig.script[7].silent = true;
    ask_key(KEY);
    ask_key(KEY);
    run_until_done(ask_set(X, 1));
    assert_heard(PROBE_A, PROBE_A, PROBE_A, PROBE_A, PROBE_B, KEY, PROBE_A, KEY, PROBE_A, X);
}

static void rule_4_no_key_leaves_while_an_answer_to_a_fence_is_owed(void **state) {
    (void)state;
    rig.script[0].delay_ns = 2 * LATE_NS;
    rig.script[2].delay_ns = MS(900);
    run_until_done(ask_poll(PROBE_A));
    run_until_done(ask_poll(PROBE_B));
    struct call *key = ask_key(KEY);
    assert_ends(key, CAUSE_NONE);
    assert_true(key->has_data);
    assert_int_equal(heard_item(&rig.heard[rig.heard_count - 1]), KEY);
    assert_true(rig.heard[rig.heard_count - 1].at_ns > rig.heard[2].at_ns + MS(900));
}

static void rule_4_a_read_never_gets_the_answer_to_an_earlier_request(void **state) {
    (void)state;
    rig.script[0].delay_ns = 2 * LATE_NS;
    run_until_done(ask_poll(PROBE_A));
    run_until_done(ask_poll(PROBE_B));
    struct call *read = ask_get(PROBE_A);
    assert_ends(read, CAUSE_NONE);
    assert_true(rig.heard[read->value].at_ns >= read->asked_ns);
}

static void rule_4_the_answer_to_a_retry_may_be_a_late_one(void **state) {
    (void)state;
    rig.script[1].delay_ns = LATE_NS;
    struct call *prompt = ask_get(X), *late = ask_get(PROBE_A);
    assert_ends(late, CAUSE_NONE);
    assert_false(prompt->request.may_be_late);
    assert_true(late->request.may_be_late);
    assert_int_equal(late->request.asked_ns, rig.heard[1].at_ns);
}

static struct reaction ignore_second_probe(const struct heard *heard) {
    return (struct reaction){.silent = heard_item(heard) == PROBE_B || rig.heard_count == 1};
}

static void rule_4_where_one_probe_is_never_answered_a_quiet_line_will_do(void **state) {
    (void)state;
    rig.react = ignore_second_probe;
    run_until_done(ask_poll(PROBE_A));
    assert_ends(ask_set(X, 1), CAUSE_NONE);
    size_t last = rig.heard_count - 1;
    assert_int_equal(heard_item(&rig.heard[last - 1]), PROBE_A);
    assert_int_equal(rig.heard[last].at_ns - rig.heard[last - 1].at_ns, ANSWER_NS + TIMEOUT_NS);
}

static int64_t left_at_ns;

static bool may_leave_early(struct request *request) {
    (void)request;
    return rig_now_ns() < MS(100);
}

static void note_left(struct request *request) {
    (void)request;
    left_at_ns = rig_now_ns();
}

static void rule_7_a_sender_hears_when_its_command_leaves_and_may_withdraw_it(void **state) {
    (void)state;
    rig.script[1].delay_ns = MS(500);
    ask_get(X);
    struct call *sent = ask_key(KEY), *withdrawn = ask_key(POWER_ON);
    sent->request.command->timeout_ns = TIMEOUT_NS;
    sent->request.may_leave = withdrawn->request.may_leave = may_leave_early;
    sent->request.left = withdrawn->request.left = note_left;
    assert_ends(withdrawn, CAUSE_WITHDRAWN);
    assert_false(withdrawn->request.was_sent);
    assert_heard(X, KEY);
    assert_int_equal(left_at_ns, rig.heard[1].at_ns);
}

static void rule_4_a_frame_that_began_before_the_command_is_not_its_answer(void **state) {
    (void)state;
    rig.script[1].nak = NAK_RANGE;
    run_until_done(ask_get(X));
    responder_say("A9 00 00 03");
    struct call *write = ask_set(Y, 1);
    run_for(GAP_NS + 1);
    responder_say("00 00 03 9A");
    assert_ends(write, CAUSE_REJECTED);
}

static void rule_4_a_key_can_wake_a_projector_that_answers_no_fence(void **state) {
    (void)state;
    respond_always((struct reaction){.silent = true});
    run_until_done(ask_poll(PROBE_A));
    struct call *key = ask_key(POWER_ON);
    key->request.command->unfenced = true;
    run_for(MS(1));
    responder_say(ACK);
    assert_ends(key, CAUSE_NONE);
    assert_false(key->has_data);
    assert_heard(PROBE_A, POWER_ON);
}

static void rule_5_reads_and_absolute_writes_are_retried(void **state) {
    (void)state;
    rig.script[0].silent = true;
    rig.script[3].damaged = true;
    struct call *write = ask_set(X, 1), *read = ask_get(Y);
    assert_ends(write, CAUSE_NONE);
    assert_ends(read, CAUSE_NONE);
    assert_heard(X, X, PROBE_A, Y, Y);
}

static void rule_5_keys_and_actions_are_never_retried(void **state) {
    (void)state;
    static const struct {
        struct reaction reaction;
        enum cause key, action;
    } cases[] = {
        {{.silent = true}, CAUSE_NONE, CAUSE_SILENCE},
        {{.damaged = true}, CAUSE_NONE, CAUSE_GARBLED},
        {{.nak = NAK_PARITY}, CAUSE_LINE_ERROR, CAUSE_LINE_ERROR},
        {{.silent = true, .hangs_up = true}, CAUSE_HUNG_UP, CAUSE_HUNG_UP},
    };
    for (unsigned i = 0; i < 2 * COUNT_OF(cases); i++) {
        respond_always((struct reaction){0});
        run_until_done(ask_get(X));
        respond_always(cases[i / 2].reaction);
        struct call *call = i % 2 ? ask_action(KEY + i) : ask_key(KEY + i);
        assert_ends(call, i % 2 ? cases[i / 2].action : cases[i / 2].key);
        run_for(BUDGET_NS);
        assert_true(call->request.was_sent);
        assert_int_equal(times_heard(call), 1);
    }
}

static void rule_5_a_refusal_is_final_and_a_line_error_gets_three_tries(void **state) {
    (void)state;
    respond_always((struct reaction){.nak = NAK_PARITY});
    rig.script[0].nak = NAK_RANGE;
    struct call *refused = ask_set(X, 1), *garbled = ask_set(Y, 1), *next = ask_get(Z);
    assert_ends(refused, CAUSE_REJECTED);
    assert_ends(garbled, CAUSE_LINE_ERROR);
    assert_ends(next, CAUSE_LINE_ERROR);
    assert_heard(X, Y, Y, Y, Z, Z, Z);
}

static void rule_5_a_command_that_alone_gets_no_answer_is_given_up(void **state) {
    (void)state;
    respond_always((struct reaction){.silent = true});
    rig.script[2].silent = rig.script[5].silent = false;
    struct call *call = ask_get(X);
    assert_ends(call, CAUSE_IGNORED);
    assert_heard(X, X, PROBE_A, X, X, PROBE_A);
}

static void rule_6_a_link_opens_on_first_use_and_recovers_with_back_off(void **state) {
    (void)state;
    static const int attempts_ms[] = {0, 100, 300, 700, 1500, 3100, 5100, 7100};
    run_for(MS(500));
    assert_int_equal(rig.open_count, 0);
    rig.open_failure = CAUSE_CONNECTION_REFUSED;
    struct call *call = ask_get(X);
    run_for(MS(6000));
    rig.open_failure = CAUSE_NONE;
    assert_ends(call, CAUSE_NONE);
    assert_int_equal(rig.open_count, COUNT_OF(attempts_ms));
    for (size_t i = 0; i < COUNT_OF(attempts_ms); i++)
        assert_int_equal(rig.opened_ns[i], MS(500 + attempts_ms[i]));
}

static void rule_6_an_unreachable_request_fails_in_time_and_is_never_replayed(void **state) {
    (void)state;
    rig.open_failure = CAUSE_NO_ROUTE;
    struct call *first = ask_set(X, 1), *second = ask_key(KEY);
    assert_ends(first, CAUSE_NO_ROUTE);
    assert_ends(second, CAUSE_NO_ROUTE);
    assert_int_equal(second->ended_ns, BUDGET_NS);
    assert_false(second->request.was_sent);
    rig.open_failure = CAUSE_NONE;
    run_for(3600 * SECOND_NS);
    run_until_done(ask_get(Y));
    assert_heard(Y);
}

static void rule_6_a_missing_port_fails_at_once_unless_it_has_been_there(void **state) {
    (void)state;
    rig.open_failure = CAUSE_NO_PORT;
    struct call *call = ask_get(X);
    assert_ends(call, CAUSE_NO_PORT);
    assert_int_equal(call->ended_ns, 0);
    rig.open_failure = CAUSE_NONE;
    run_until_done(ask_get(X));
    rig.open_failure = CAUSE_NO_PORT;
    responder_hang_up();
    call = ask_get(Y);
    run_for(MS(5000));
    rig.open_failure = CAUSE_NONE;
    assert_ends(call, CAUSE_NONE);
}

static void rule_6_an_idle_close_costs_no_error_and_no_wait(void **state) {
    (void)state;
    run_until_done(ask_get(X));
    run_until_done(ask_get(Y));
    responder_hang_up();
    run_for(MS(50));
    struct call *key = ask_key(KEY);
    assert_ends(key, CAUSE_NONE);
    assert_int_equal(key->ended_ns - key->asked_ns, ANSWER_NS);
}

static void rule_7_a_cancelled_request_that_waits_is_not_sent(void **state) {
    (void)state;
    ask_set(X, 1);
    struct call *unwanted = ask_set(Y, 1), *last = ask_set(Z, 1);
    run_for(MS(1));
    cancel(unwanted);
    run_until_done(last);
    assert_heard(X, Z);
}

static void rule_7_a_cancelled_request_in_flight_runs_to_its_end(void **state) {
    (void)state;
    rig.script[0].delay_ns = MS(500);
    rig.script[1].nak = NAK_RANGE;
    struct call *unwanted = ask_set(X, 1), *next = ask_set(Y, 1);
    run_for(MS(1));
    cancel(unwanted);
    assert_ends(next, CAUSE_REJECTED);
    assert_int_equal(rig.heard[1].at_ns, MS(500) + GAP_NS);
}

static void rule_7_a_shared_read_outlives_one_who_cancels(void **state) {
    (void)state;
    struct call *unwanted = ask_get(X), *wanted = ask_get(X);
    run_for(MS(1));
    cancel(unwanted);
    assert_ends(wanted, CAUSE_NONE);
    assert_heard(X);
}

static void rule_8_a_busy_port_is_waited_for_and_then_fails_as_busy(void **state) {
    (void)state;
    rig.open_failure = CAUSE_BUSY;
    struct call *call = ask_get(X);
    assert_ends(call, CAUSE_BUSY);
    assert_int_equal(call->ended_ns, BUDGET_NS);
    call = ask_set_once(Y);
    run_for(MS(7010));
    rig.open_failure = CAUSE_NONE;
    assert_ends(call, CAUSE_NONE);
    assert_in_range(rig.heard[0].at_ns - call->asked_ns, MS(7010), MS(7060));
}

static void rule_8_the_port_is_kept_until_the_last_gap_has_passed(void **state) {
    (void)state;
    ask_set(X, 1)->request.command->gap_ns = MS(400);
    struct call *release = ask((struct request){0});
    run_for(ANSWER_NS + MS(399));
    assert_true(rig.far->is_open);
    assert_ends(release, CAUSE_NONE);
    assert_int_equal(release->ended_ns, ANSWER_NS + MS(400));
    assert_false(rig.far->is_open);
}

static void rule_8_a_release_waits_only_so_long_for_an_abandoned_exchange(void **state) {
    (void)state;
    rig.script[0].silent = true;
    struct call *abandoned = ask_get(X);
    run_for(MS(1));
    cancel(abandoned);
    struct call *release = ask((struct request){.budget_ns = MS(200)});
    assert_ends(release, CAUSE_NONE);
    assert_int_equal(release->ended_ns, MS(201));
}

static void a_secret_is_not_traced_even_when_its_answer_is_late(void **state) {
    (void)state;
    rig.script[0] =
        (struct reaction){.delay_ns = LATE_NS, .instead = "12 34 A9 00 10 02 12 34 36 9A"};
    struct call *call = ask((struct request){.command = rig_command(OPERATION_ACTION, X, 0x1234)});
    call->request.command->secret = true;
    run_until_done(ask_get(Y));
    assert_null(memmem(rig.traced.at, rig.traced.size, "\x12\x34", 2));
    assert_non_null(memmem(rig.traced.at, rig.traced.size, "\xA9\x00\x11\x02", 4));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        rig_test(rule_1_one_request_is_in_flight, serial),
        rig_test(rule_1_a_dead_link_does_not_delay_a_live_one, serial),
        rig_test(rule_2_the_gap_follows_the_answer_and_nothing_else_waits, serial),
        rig_test(rule_2_with_no_answer_the_gap_counts_from_the_last_byte, serial),
        rig_test(rule_2_late_and_damaged_answers_get_their_gap_too, serial),
        rig_test(rule_2_an_answer_that_is_both_late_and_damaged_gets_its_gap, serial),
        rig_test(rule_2_chatter_cannot_keep_the_queue_quiet, serial),
        rig_test(rule_3_users_go_before_polls_and_each_in_the_order_asked, serial),
        rig_test(rule_3_equal_reads_share_an_exchange_unless_a_write_lies_between, serial),
        rig_test(rule_3_a_read_does_not_join_one_that_has_left, serial),
        rig_test(rule_3_a_long_line_costs_no_budget_and_has_a_limit, serial),
        rig_test(rule_4_noise_and_unasked_frames_are_dropped_and_counted, serial),
        rig_test(rule_4_a_late_acknowledgement_never_confirms_a_later_write, serial),
        rig_test(rule_4_the_acknowledgement_of_a_key_never_confirms_a_later_write, serial),
        rig_test(rule_4_a_retry_that_is_answered_leaves_one_answer_owed, serial),
        rig_test(rule_4_a_line_error_that_noise_provoked_leaves_one_answer_owed, serial),
        rig_test(rule_4_a_late_refusal_is_no_answer_to_a_fence, serial),
        rig_test(rule_4_a_fence_is_not_the_read_that_went_unanswered, serial),
        rig_test(rule_4_the_late_answer_to_a_fence_does_not_pass_for_a_later_one, serial),
        rig_test(rule_4_a_night_of_silence_costs_only_a_few_fences_once, serial),
        rig_test(rule_4_no_key_leaves_while_an_answer_to_a_fence_is_owed, serial),
        rig_test(rule_4_a_read_never_gets_the_answer_to_an_earlier_request, serial),
        rig_test(rule_4_the_answer_to_a_retry_may_be_a_late_one, serial),
        rig_test(rule_4_where_one_probe_is_never_answered_a_quiet_line_will_do, serial),
        rig_test(rule_7_a_sender_hears_when_its_command_leaves_and_may_withdraw_it, serial),
        rig_test(rule_4_a_frame_that_began_before_the_command_is_not_its_answer, serial),
        rig_test(rule_4_a_key_can_wake_a_projector_that_answers_no_fence, serial),
        rig_test(rule_5_reads_and_absolute_writes_are_retried, serial),
        rig_test(rule_5_keys_and_actions_are_never_retried, gateway),
        rig_test(rule_5_a_refusal_is_final_and_a_line_error_gets_three_tries, serial),
        rig_test(rule_5_a_command_that_alone_gets_no_answer_is_given_up, serial),
        rig_test(rule_6_a_link_opens_on_first_use_and_recovers_with_back_off, gateway),
        rig_test(rule_6_an_unreachable_request_fails_in_time_and_is_never_replayed, gateway),
        rig_test(rule_6_a_missing_port_fails_at_once_unless_it_has_been_there, serial),
        rig_test(rule_6_an_idle_close_costs_no_error_and_no_wait, session),
        rig_test(rule_7_a_cancelled_request_that_waits_is_not_sent, serial),
        rig_test(rule_7_a_cancelled_request_in_flight_runs_to_its_end, serial),
        rig_test(rule_7_a_shared_read_outlives_one_who_cancels, serial),
        rig_test(rule_8_a_busy_port_is_waited_for_and_then_fails_as_busy, serial),
        rig_test(rule_8_the_port_is_kept_until_the_last_gap_has_passed, serial),
        rig_test(rule_8_a_release_waits_only_so_long_for_an_abandoned_exchange, serial),
        rig_test(a_secret_is_not_traced_even_when_its_answer_is_late, serial),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
