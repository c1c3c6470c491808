/* How the queue treats connections: sessions, gateways and greetings. */
#include "protocol/sdcp.h"
#include "support/rig.h"

enum { X = 0x0010, Y = 0x0011, KEY = 0x196E };

static void one_connection_serves_many_requests_and_is_released_when_idle(void **state) {
    (void)state;
    struct call *last = NULL;
    for (unsigned item = 1; item <= 20; item++)
        last = ask_get(item);
    assert_ends(last, CAUSE_NONE);
    assert_int_equal(rig.open_count, 1);
    run_for(IDLE_NS - 1);
    assert_true(rig.far->is_open);
    run_for(2);
    assert_false(rig.far->is_open);
}

static void a_rest_ends_a_session_at_once_unless_a_user_has_had_it_lately(void **state) {
    (void)state;
    struct request poll = {.command = rig_command(OPERATION_GET, X, 0), .background = true};
    run_until_done(ask_get(Y));
    queue_rest(rig.queue, 2 * IDLE_NS);
    run_for(IDLE_NS / 2);
    assert_true(rig.far->is_open);
    run_until_done(ask(poll));
    run_for(IDLE_NS * 3 / 4);
    assert_true(rig.far->is_open);
    queue_rest(rig.queue, 2 * IDLE_NS);
    run_for(1);
    assert_false(rig.far->is_open);
}

static void a_gateway_is_kept_when_idle(void **state) {
    (void)state;
    run_until_done(ask_get(X));
    run_for(100 * IDLE_NS);
    assert_true(rig.far->is_open);
}

static void closing_without_an_answer_is_met_with_back_off(void **state) {
    (void)state;
    for (int i = 0; i < 3; i++)
        rig.script[i] = (struct reaction){.silent = true, .hangs_up = true};
    struct call *call = ask_get(X);
    assert_ends(call, CAUSE_NONE);
    assert_heard(X, X, X, X);
    assert_int_equal(rig.opened_ns[3], 3 * ANSWER_NS + MS(100 + 200 + 400));
}

static void a_projector_that_always_closes_is_reported_as_such(void **state) {
    (void)state;
    respond_always((struct reaction){.silent = true, .hangs_up = true});
    struct call *call = ask_get(X);
    assert_ends(call, CAUSE_HUNG_UP);
}

static void a_mute_session_is_abandoned_and_no_key_repeated(void **state) {
    (void)state;
    rig.script[0].silent = rig.script[1].silent = true;
    ask_key(KEY);
    struct call *call = ask_get(X);
    assert_ends(call, CAUSE_NONE);
    assert_heard(KEY, PROBE_A, X);
    assert_int_equal(rig.open_count, 2);
}

static void a_mute_gateway_is_reconnected_and_still_fenced(void **state) {
    (void)state;
    rig.script[0].silent = rig.script[1].silent = true;
    struct call *call = ask_set(X, 1);
    assert_ends(call, CAUSE_NONE);
    assert_heard(X, X, PROBE_A, X);
    assert_int_equal(rig.open_count, 2);
}

static void no_key_is_lost_to_a_projector_that_closes_after_each_answer(void **state) {
    (void)state;
    respond_always((struct reaction){.hangs_up = true});
    ask_get(X)->request.command->gap_ns = 0;
    struct call *first = ask_key(KEY), *second = ask_key(KEY + 1);
    first->request.command->gap_ns = 0;
    assert_ends(first, CAUSE_NONE);
    assert_ends(second, CAUSE_NONE);
    assert_true(first->has_data && second->has_data);
}

static void no_key_crosses_a_hang_up_that_trails_its_answer(void **state) {
    (void)state;
    respond_always((struct reaction){.hangs_up = true, .hang_up_delay_ns = MS(5)});
    ask_get(X)->request.command->gap_ns = 0;
    struct call *key = ask_key(KEY);
    key->request.command->unfenced = true;
    assert_ends(key, CAUSE_NONE);
    assert_true(key->has_data);
    assert_int_equal(rig.open_count, 2);
}

static void one_dropped_connection_does_not_cost_a_connection_per_request_for_good(void **state) {
    (void)state;
    rig.script[0].hangs_up = true;
    for (int i = 0; i < 100; i++) {
        run_until_done(ask_get(X));
        run_for(IDLE_NS / 2);
    }
    assert_in_range(rig.open_count, 2, 20);
}

static void a_wrong_community_fails_all_requests_at_once(void **state) {
    (void)state;
    struct sdcp sdcp;
    sdcp_init(&sdcp, "SONY");
    struct call *first = ask_get(X), *second = ask_get(Y);
    rig.protocol = sdcp.protocol; /* For the answer alone. */
    rig.script[0].instead = "02 0A 53 4F 4E 59 00 00 00 02 02 01";
    assert_ends(first, CAUSE_DENIED);
    assert_ends(second, CAUSE_DENIED);
    assert_heard(X);
}

/* Waits for one byte. 01 lets it in, with a prefix for the first command. */
static struct greeting greet(struct protocol *protocol, bool starting, struct bytes input) {
    if (starting)
        return (struct greeting){0};
    if (input.at[0] != 1)
        failure_set(&protocol->failure, CAUSE_DENIED, "wrong password");
    return (struct greeting){.consumed = 1, .finished = true, .prefix = hex("AA BB")};
}

static void a_greeting_comes_first_and_prefixes_one_command(void **state) {
    (void)state;
    rig.protocol.greet = greet;
    ask_set(X, 1);
    struct call *second = ask_set(Y, 1);
    run_for(MS(500));
    assert_int_equal(rig.heard_count, 0);
    responder_say("01");
    assert_ends(second, CAUSE_NONE);
    assert_bytes(heard_bytes(&rig.heard[0]), hex("AA BB A9 00 10 00 00 01 11 9A"));
    assert_bytes(heard_bytes(&rig.heard[1]), second->request.command->wire);
}

static void a_greeting_that_fails_or_never_comes_fails_the_request(void **state) {
    (void)state;
    rig.protocol.greet = greet;
    struct call *call = ask_get(X);
    run_for(MS(1));
    responder_say("02");
    assert_ends(call, CAUSE_DENIED);
    call = ask_get(X);
    assert_ends(call, CAUSE_SILENCE);
    assert_true(rig.open_count > 2);
    assert_int_equal(rig.heard_count, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        rig_test(one_connection_serves_many_requests_and_is_released_when_idle, session),
        rig_test(a_rest_ends_a_session_at_once_unless_a_user_has_had_it_lately, session),
        rig_test(a_gateway_is_kept_when_idle, gateway),
        rig_test(closing_without_an_answer_is_met_with_back_off, session),
        rig_test(a_projector_that_always_closes_is_reported_as_such, session),
        rig_test(a_mute_session_is_abandoned_and_no_key_repeated, session),
        rig_test(a_mute_gateway_is_reconnected_and_still_fenced, gateway),
        rig_test(no_key_is_lost_to_a_projector_that_closes_after_each_answer, session),
        rig_test(no_key_crosses_a_hang_up_that_trails_its_answer, session),
        rig_test(one_dropped_connection_does_not_cost_a_connection_per_request_for_good, session),
        rig_test(a_wrong_community_fails_all_requests_at_once, session),
        rig_test(a_greeting_comes_first_and_prefixes_one_command, session),
        rig_test(a_greeting_that_fails_or_never_comes_fails_the_request, session),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
