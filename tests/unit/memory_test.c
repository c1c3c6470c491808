#include "link/memory.h"
#include "support/endpoint.h"

#define link_test(test) cmocka_unit_test_setup_teardown(test, endpoints_start, endpoints_stop)

static void connect_ends(void) {
    endpoint_attach(&near, memory_link_new(&real_loop, &far.acceptor));
    assert_int_equal(endpoint_open(&near), CAUSE_NONE);
}

static void last_words_arrive_before_the_hang_up_and_the_link_opens_again(void **state) {
    (void)state;
    connect_ends();
    link_write(far.link, hex("01 02"));
    link_close(far.link);
    await(near.closed);
    assert_bytes(buffer_bytes(&near.received), hex("01 02"));
    assert_int_equal(near.failure.cause, CAUSE_HUNG_UP);
    assert_false(link_write(near.link, hex("03")));
    assert_int_equal(endpoint_open(&near), CAUSE_NONE);
    assert_carries(&near, &far, hex("04"));
}

static void no_event_follows_a_close(void **state) {
    (void)state;
    connect_ends();
    link_write(far.link, hex("01"));
    link_close(near.link);
    await(far.closed);
    assert_int_equal(near.received_size + near.closed, 0);
}

static void a_write_beyond_its_room_ends_the_link(void **state) {
    (void)state;
    static const uint8_t flood[64 * 1024];
    connect_ends();
    assert_false(link_write(near.link, bytes_of(flood, sizeof flood)));
    await(near.closed && far.closed);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        link_test(last_words_arrive_before_the_hang_up_and_the_link_opens_again),
        link_test(no_event_follows_a_close),
        link_test(a_write_beyond_its_room_ends_the_link),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
