#include "link/channel.h"
#include "link/listener.h"
#include "link/tcp.h"
#include "support/endpoint.h"

#include <errno.h>
#include <unistd.h>

#define link_test(test) cmocka_unit_test_setup_teardown(test, start, stop)

static struct listener listener;
static struct address address;

static int start(void **state) {
    if (endpoints_start(state) != 0 || !address_parse(&address, "127.0.0.1", 0))
        return -1;
    return listener_start(&listener, &real_loop, &address, &far.acceptor);
}

static int stop(void **state) {
    listener_stop(&listener);
    return endpoints_stop(state);
}

static void connect_to(const char *host) {
    endpoint_attach(&near, tcp_link_new(&real_loop, host, address_port(&address)));
    assert_int_equal(endpoint_open(&near), CAUSE_NONE);
    await(far.opened);
}

static void bytes_travel_both_ways(void **state) {
    (void)state;
    connect_to("127.0.0.1");
    assert_carries(&near, &far, hex("A9 00 0D 0A FF"));
    assert_carries(&far, &near, hex("9A 00"));
}

static void a_name_is_looked_up(void **state) {
    (void)state;
    connect_to("localhost");
    assert_carries(&near, &far, hex("01"));
}

static void a_link_can_be_freed_while_it_looks_up_or_connects(void **state) {
    (void)state;
    endpoint_attach(&near, tcp_link_new(&real_loop, "localhost", address_port(&address)));
    link_open(near.link);
    endpoint_attach(&near, tcp_link_new(&real_loop, "127.0.0.1", address_port(&address)));
    link_open(near.link);
    link_close(near.link);
    listener_stop(&listener);
    assert_false(loop_run(&real_loop));
    assert_int_equal(near.opened + near.closed, 0);
}

static void a_refused_connection_says_so_and_can_be_tried_again(void **state) {
    (void)state;
    /* A socket that is bound and does not listen refuses, and keeps the port ours. */
    listener_stop(&listener);
    int holder = socket(AF_INET, SOCK_STREAM, 0), reuse = 1;
    setsockopt(holder, SOL_SOCKET, SO_REUSEADDR, &reuse, sizeof reuse);
    assert_int_equal(bind(holder, &address.any, address.size), 0);
    endpoint_attach(&near, tcp_link_new(&real_loop, "127.0.0.1", address_port(&address)));
    assert_int_equal(endpoint_open(&near), CAUSE_CONNECTION_REFUSED);
    assert_int_equal(listener_start(&listener, &real_loop, &address, &far.acceptor), 0);
    close(holder);
    assert_int_equal(endpoint_open(&near), CAUSE_NONE);
}

static void a_port_that_is_taken_cannot_be_listened_on(void **state) {
    (void)state;
    struct listener second;
    assert_int_equal(listener_start(&second, &real_loop, &address, &other.acceptor), EADDRINUSE);
}

static void last_words_arrive_before_a_hang_up(void **state) {
    (void)state;
    connect_to("127.0.0.1");
    link_write(far.link, hex("01 02"));
    link_close(far.link);
    await(near.closed);
    assert_bytes(buffer_bytes(&near.received), hex("01 02"));
    assert_int_equal(near.failure.cause, CAUSE_HUNG_UP);
    assert_int_equal(endpoint_open(&near), CAUSE_NONE);
}

static void last_words_arrive_before_a_reset(void **state) {
    (void)state;
    connect_to("127.0.0.1");
    struct linger reset = {.l_onoff = 1};
    setsockopt(((struct channel *)far.link)->descriptor, SOL_SOCKET, SO_LINGER, &reset,
               sizeof reset);
    link_write(far.link, hex("01 02"));
    link_close(far.link);
    await(near.closed);
    assert_bytes(buffer_bytes(&near.received), hex("01 02"));
    assert_int_equal(near.failure.cause, CAUSE_HUNG_UP);
}

static void what_the_socket_cannot_take_at_once_follows_in_order(void **state) {
    (void)state;
    connect_to("127.0.0.1");
    const struct channel *channel = (struct channel *)near.link;
    int small = 64 * 1024;
    setsockopt(channel->descriptor, SOL_SOCKET, SO_SNDBUF, &small, sizeof small);
    size_t size = 0;
    uint32_t digest = 0;
    while (size < 2 * CHANNEL_BACKLOG_LIMIT) {
        struct buffer block = {0};
        /* The socket gets room again while older bytes still wait. */
        while (channel->link.unsent_size > CHANNEL_BACKLOG_LIMIT / 4)
            await_event();
        while (block.size < BUFFER_SIZE)
            buffer_add_byte(&block, random_below(256));
        assert_true(link_write(near.link, buffer_bytes(&block)));
        digest = digest_add(digest, buffer_bytes(&block));
        size += block.size;
    }
    await(far.received_size == size);
    assert_int_equal(far.received_digest, digest);
}

static void a_peer_that_never_reads_ends_the_link(void **state) {
    (void)state;
    static const uint8_t block[64 * 1024];
    connect_to("127.0.0.1");
    for (int i = 0; link_write(near.link, bytes_of(block, sizeof block)); i++)
        require(i < 1024, "the backlog has no limit");
    await(near.closed);
    assert_int_equal(near.failure.cause, CAUSE_SYSTEM);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        link_test(bytes_travel_both_ways),
        link_test(a_name_is_looked_up),
        link_test(a_link_can_be_freed_while_it_looks_up_or_connects),
        link_test(a_refused_connection_says_so_and_can_be_tried_again),
        link_test(a_port_that_is_taken_cannot_be_listened_on),
        link_test(last_words_arrive_before_a_hang_up),
        link_test(last_words_arrive_before_a_reset),
        link_test(what_the_socket_cannot_take_at_once_follows_in_order),
        link_test(a_peer_that_never_reads_ends_the_link),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
