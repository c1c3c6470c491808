#include "support/rig.h"

#include <stdlib.h>

#include "protocol/sony.h"
#include "support/responder.h"

struct rig rig;

static struct call calls[RIG_LIMIT];
static struct command *commands[RIG_LIMIT];
static size_t call_count, command_count;
static const struct call *awaited;

int64_t rig_now_ns(void) {
    return loop_now_ns(&rig.loop);
}

struct command *rig_command(enum operation operation, unsigned item, unsigned value) {
    uint8_t words[] = {item >> 8, item & 0xFF, value >> 8, value & 0xFF};
    struct command model =
        *encode(&rig.protocol, operation, bytes_of(words, 2), bytes_of(words + 2, 2));
    model.repeatable = operation == OPERATION_GET || operation == OPERATION_SET;
    model.optional = operation == OPERATION_KEY;
    model.timeout_ns = model.optional ? KEY_WAIT_NS : TIMEOUT_NS;
    model.gap_ns = GAP_NS;
    require(command_count < RIG_LIMIT, "too many commands");
    return commands[command_count++] = command_new(&model);
}

static void print_trace(const struct queue_trace *trace) {
    static const char *const names[QUEUE_EVENT_COUNT] = {
        "opened", "closed", "sent", "answered", "refused", "unanswered", "dropped", "noise"};
    print_error("%12.6f %-10s", (double)rig_now_ns() / SECOND_NS, names[trace->event]);
    print_bytes("", trace->bytes);
}

static void on_trace(void *owner, const struct queue_trace *trace) {
    (void)owner;
    if (getenv("SEED"))
        print_trace(trace);
    if (trace->bytes.size <= BUFFER_SIZE - rig.traced.size)
        buffer_add(&rig.traced, trace->bytes);
}

void rig_start(int carrier) {
    memset(&rig, 0, sizeof rig);
    require(loop_init(&rig.loop) == 0, "no loop");
    loop_use_virtual_clock(&rig.loop);
    sony_init(&rig.protocol);
    struct queue_settings settings = {
        .byte_ns = BYTE_NS, .carrier = carrier, .idle_ns = IDLE_NS, .trace = on_trace};
    settings.probes[0] = rig_command(OPERATION_GET, PROBE_A, 0);
    settings.probes[1] = rig_command(OPERATION_GET, PROBE_B, 0);
    rig.queue = queue_new(responder_start(carrier == CARRIER_SESSION), &rig.protocol, &settings);
}

void rig_stop(void) {
    queue_free(rig.queue);
    responder_stop();
    while (command_count > 0)
        command_release(commands[--command_count]);
    call_count = 0;
    require(!rig.loop.timers && list_is_empty(&rig.loop.jobs), "work was left on the loop");
    require(loop_close(&rig.loop), "a handle was left open");
}

int rig_start_serial(void **state) {
    (void)state;
    rig_start(CARRIER_SERIAL);
    return 0;
}

int rig_start_gateway(void **state) {
    (void)state;
    rig_start(CARRIER_GATEWAY);
    return 0;
}

int rig_start_session(void **state) {
    (void)state;
    rig_start(CARRIER_SESSION);
    return 0;
}

int rig_teardown(void **state) {
    (void)state;
    rig_stop();
    return 0;
}

static void stop_loop(struct timer *timer) {
    (void)timer;
    loop_stop(&rig.loop);
}

void run_for(int64_t duration_ns) {
    static struct timer limit;
    timer_init(&limit, stop_loop);
    timer_start(&rig.loop, &limit, rig_now_ns() + duration_ns);
    loop_run(&rig.loop);
    timer_stop(&rig.loop, &limit);
}

void run_until_done(const struct call *call) {
    awaited = call;
    if (call->endings == 0)
        run_for(3600 * SECOND_NS);
    awaited = NULL;
    require(call->endings == 1, "the request never ended");
}

static void on_done(struct request *request, const struct failure *failure,
                    const struct bytes *data) {
    struct call *call = CONTAINER_OF(request, struct call, request);
    require(++call->endings == 1, "a request ended twice");
    require(!call->cancelled, "a cancelled request ended");
    call->ended_ns = rig_now_ns();
    if (failure)
        call->failure = *failure;
    call->has_data = data != NULL;
    if (data && data->size == 2)
        call->value = big_endian_16(data->at);
    if (rig.on_done)
        rig.on_done(call);
    if (call == awaited)
        loop_stop(&rig.loop);
}

struct call *ask(struct request options) {
    require(call_count < RIG_LIMIT, "too many calls");
    struct call *call = &calls[call_count++];
    *call = (struct call){.request = options, .asked_ns = rig_now_ns()};
    call->request.done = on_done;
    if (options.budget_ns == 0)
        call->request.budget_ns = BUDGET_NS;
    return queue_submit(rig.queue, &call->request) ? call : NULL;
}

struct call *ask_get(unsigned item) {
    return ask((struct request){.command = rig_command(OPERATION_GET, item, 0)});
}

struct call *ask_set(unsigned item, unsigned value) {
    return ask((struct request){.command = rig_command(OPERATION_SET, item, value)});
}

struct call *ask_key(unsigned item) {
    return ask((struct request){.command = rig_command(OPERATION_KEY, item, 0)});
}

struct call *ask_action(unsigned item) {
    return ask((struct request){.command = rig_command(OPERATION_ACTION, item, 0)});
}

void cancel(struct call *call) {
    call->cancelled = call->endings == 0;
    queue_cancel(rig.queue, &call->request);
}

size_t times_heard(const struct call *call) {
    size_t times = 0;
    for (size_t i = 0; i < rig.heard_count; i++)
        times += bytes_equal(heard_bytes(&rig.heard[i]), call->request.command->wire);
    return times;
}

void rig_compare_heard(const unsigned *items, size_t count, const char *file, int line) {
    struct buffer expected = {0}, actual = {0};
    for (size_t i = 0; i < count; i++)
        add_word(&expected, items[i]);
    for (size_t i = 0; i < rig.heard_count; i++)
        add_word(&actual, heard_item(&rig.heard[i]));
    unit_compare(buffer_bytes(&actual), buffer_bytes(&expected), file, line);
}
