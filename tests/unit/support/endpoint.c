#include "support/endpoint.h"

#include <signal.h>

#define PATIENCE_NS (20 * SECOND_NS)

struct loop real_loop;
struct endpoint near, far, other;

static struct endpoint *const endpoints[] = {&near, &far, &other};

uint32_t digest_add(uint32_t digest, struct bytes bytes) {
    for (size_t i = 0; i < bytes.size; i++)
        digest = digest * 31 + bytes.at[i];
    return digest;
}

static void on_opened(void *owner) {
    ((struct endpoint *)owner)->opened++;
    loop_stop(&real_loop);
}

static void on_received(void *owner, struct bytes bytes) {
    struct endpoint *endpoint = owner;
    require(endpoint->opened > 0, "bytes came before the link had opened");
    endpoint->received_size += bytes.size;
    endpoint->received_digest = digest_add(endpoint->received_digest, bytes);
    if (bytes.size <= BUFFER_SIZE - endpoint->received.size)
        buffer_add(&endpoint->received, bytes);
    loop_stop(&real_loop);
}

static void on_closed(void *owner, const struct failure *failure) {
    struct endpoint *endpoint = owner;
    endpoint->closed++;
    endpoint->failure = *failure;
    loop_stop(&real_loop);
}

void endpoint_attach(struct endpoint *endpoint, struct link *link) {
    static const struct link_events events = {on_opened, on_received, on_closed};
    require(link, "no link");
    link_free(endpoint->link);
    endpoint->link = link;
    link_attach(link, &events, endpoint);
}

static void on_accept(struct acceptor *acceptor, struct link *link) {
    endpoint_attach(CONTAINER_OF(acceptor, struct endpoint, acceptor), link);
}

int endpoints_start(void **state) {
    (void)state;
    (void)signal(SIGPIPE, SIG_IGN);
    for (size_t i = 0; i < COUNT_OF(endpoints); i++)
        *endpoints[i] = (struct endpoint){.acceptor = {on_accept}};
    return loop_init(&real_loop);
}

int endpoints_stop(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(endpoints); i++)
        link_free(endpoints[i]->link);
    require(!loop_run(&real_loop), "an event came from a link that was freed");
    return loop_close(&real_loop) ? 0 : -1;
}

static void give_up(struct timer *timer) {
    (void)timer;
    loop_stop(&real_loop);
}

void await_event(void) {
    static struct timer patience;
    timer_init(&patience, give_up);
    timer_start(&real_loop, &patience, loop_now_ns(&real_loop) + PATIENCE_NS);
    loop_run(&real_loop);
    require(patience.running, "nothing happened");
    timer_stop(&real_loop, &patience);
}

enum cause endpoint_open(struct endpoint *endpoint) {
    unsigned opened = endpoint->opened, closed = endpoint->closed;
    link_open(endpoint->link);
    require(endpoint->opened == opened && endpoint->closed == closed, "an event came at once");
    await(endpoint->opened > opened || endpoint->closed > closed);
    return endpoint->opened > opened ? CAUSE_NONE : endpoint->failure.cause;
}

void assert_carries(struct endpoint *from, struct endpoint *to, struct bytes bytes) {
    to->received.size = 0;
    require(link_write(from->link, bytes), "the link is not open");
    await(to->received.size >= bytes.size);
    assert_bytes(buffer_bytes(&to->received), bytes);
}
