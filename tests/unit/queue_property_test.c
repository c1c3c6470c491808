/* Random requests and cancellations against a responder that loses, delays, doubles, splits and
 * damages its answers, and drops the link. The checks use only what both ends can see. */
#include <stdlib.h>

#include "support/rig.h"

enum { SEEDS = 1000, CALLS = 60, FIRST_KEY = 0x1900, NAK_RANGE = 0x0106, NAK_PARITY = 0xF030 };

static struct world {
    unsigned fault_percent;
    struct call *calls[CALLS];
    size_t call_count;
    const struct heard *answering; /* The command that the latest answer belongs to. */
    int64_t answering_ns;
    int64_t answered_ns; /* When the latest command was first answered, or NEVER_NS. */
    bool hung_up;        /* Since the latest command. */
} world;

static unsigned endings_by_cause[CAUSE_PROTOCOL + 1];

static bool is_probe(unsigned item) {
    return item == PROBE_A || item == PROBE_B;
}

/* The latest call for these bytes. Only reads can have several. */
static const struct call *call_of(const struct heard *heard) {
    for (size_t i = world.call_count; i-- > 0;)
        if (bytes_equal(world.calls[i]->request.command->wire, heard_bytes(heard)))
            return world.calls[i];
    return NULL;
}

static void check_pacing(const struct heard *before, int64_t now_ns) {
    int64_t left_ns = before->at_ns + FRAME_NS;
    int64_t timeout_ns = heard_item(before) >= FIRST_KEY ? KEY_WAIT_NS : TIMEOUT_NS;
    require(now_ns >= left_ns + GAP_NS, "no gap after a command");
    if (world.answered_ns != NEVER_NS)
        require(now_ns >= world.answered_ns + GAP_NS, "no gap after an answer");
    else
        require(world.hung_up || now_ns >= left_ns + timeout_ns, "two commands in flight");
}

static void check_command(const struct heard *heard) {
    if (heard > rig.heard)
        check_pacing(heard - 1, heard->at_ns);
    world.answered_ns = NEVER_NS;
    world.hung_up = false;
    if (heard->bytes[3] == SONY_GET)
        return;
    const struct call *call = call_of(heard);
    require(call, "a command that nobody asked for");
    require(!call->cancelled && call->endings == 0, "a command was sent after its request's end");
    require(call->request.command->repeatable || times_heard(call) == 1, "a key was sent twice");
}

static struct reaction react(const struct heard *heard) {
    check_command(heard);
    struct reaction reaction = {.delay_ns = MS(3) + random_below(MS(80))};
    if (!is_probe(heard_item(heard)) && random_percent(15))
        reaction.nak = random_percent(50) ? NAK_RANGE : NAK_PARITY;
    reaction.silent = random_percent(world.fault_percent);
    reaction.doubled = random_percent(world.fault_percent);
    reaction.damaged = random_percent(world.fault_percent);
    reaction.hangs_up = random_percent(world.fault_percent / 2);
    if (random_percent(world.fault_percent))
        reaction.delay_ns += MS(random_below(3000));
    if (random_percent(world.fault_percent)) {
        reaction.split_at = 1 + random_below(7);
        reaction.split_ns = random_below(MS(150));
    }
    return reaction;
}

static void on_answer(const struct heard *origin) {
    const struct heard *latest = &rig.heard[rig.heard_count - 1];
    world.answering = origin;
    world.answering_ns = rig_now_ns();
    if (world.answered_ns == NEVER_NS && bytes_equal(heard_bytes(origin), heard_bytes(latest)))
        world.answered_ns = rig_now_ns();
}

static void on_hang_up(void) {
    world.hung_up = true;
}

static void check_answer(const struct call *call) {
    const struct heard *origin = world.answering;
    require(origin && world.answering_ns == call->ended_ns, "an answer came from nowhere");
    require(bytes_equal(heard_bytes(origin), call->request.command->wire),
            "an answer reached the wrong request");
    if (origin->bytes[3] == SONY_GET && call->has_data)
        require(&rig.heard[call->value] == origin, "a read got the wrong value");
    /* A probe may get the late answer to a fence, which is as good while nothing was written. */
    bool is_fresh = origin->at_ns >= call->asked_ns;
    require(is_fresh || is_probe(heard_item(origin)), "a read got an old value");
    for (const struct heard *later = origin; !is_fresh && later < rig.heard + rig.heard_count;
         later++)
        require(later->bytes[3] == SONY_GET || heard_item(later) >= FIRST_KEY,
                "a read got a value from before a write");
}

/* A budget counts from the request's turn, which comes when the last before it has ended. */
static void check_deadline(const struct call *call) {
    int64_t turn_ns = call->asked_ns;
    for (const struct heard *heard = rig.heard; heard < rig.heard + rig.heard_count; heard++) {
        bool is_own = bytes_equal(heard_bytes(heard), call->request.command->wire);
        if (is_own && heard->at_ns >= call->asked_ns && heard->bytes[3] != SONY_GET) {
            require(call->ended_ns <= heard->at_ns + call->request.budget_ns, "a request overran");
            return;
        }
        if (heard_item(heard) >= FIRST_KEY)
            turn_ns = later_ns(turn_ns, heard->at_ns + FRAME_NS + KEY_WAIT_NS);
    }
    turn_ns = later_ns(turn_ns, world.answering_ns);
    require(call->ended_ns <= turn_ns + call->request.budget_ns, "a request waited too long");
}

static void on_done(struct call *call) {
    enum cause cause = call->failure.cause;
    endings_by_cause[cause]++;
    if (call->has_data || cause == CAUSE_REJECTED)
        check_answer(call);
    else if (cause == CAUSE_NONE)
        require(call->request.command->optional && times_heard(call) == 1,
                "success with no answer");
    check_deadline(call);
}

/* Each write, action and key has bytes of its own. */
static struct command *random_command(unsigned serial) {
    static const unsigned read_items[] = {1, 2, 3, PROBE_A, PROBE_B};
    unsigned choice = random_below(10);
    if (choice < 4)
        return rig_command(OPERATION_GET, read_items[random_below(COUNT_OF(read_items))], 0);
    if (choice < 8)
        return rig_command(choice < 7 ? OPERATION_SET : OPERATION_ACTION, 1 + random_below(3),
                           serial);
    struct command *key = rig_command(OPERATION_KEY, FIRST_KEY + serial, 0);
    key->unfenced = random_percent(30);
    return key;
}

static void ask_at_random(void) {
    struct request request = {.command = random_command((unsigned)world.call_count)};
    request.background = random_percent(20);
    request.once = random_percent(20);
    request.budget_ns = random_percent(30) ? MS(1 + random_below(3000)) : BUDGET_NS;
    world.calls[world.call_count++] = ask(request);
}

static void weather_faults(void) {
    rig_start((int)random_below(3));
    world = (struct world){.fault_percent = random_below(30), .answered_ns = NEVER_NS};
    rig.react = react;
    rig.on_answer = on_answer;
    rig.on_hang_up = on_hang_up;
    rig.on_done = on_done;
    while (world.call_count < CALLS) {
        ask_at_random();
        if (random_percent(60))
            run_for(MS(random_below(random_percent(70) ? 100 : 4000)) + 77);
        if (random_percent(25))
            cancel(world.calls[world.call_count - 1 - random_below(world.call_count < 6 ? 1 : 6)]);
        rig.open_failure = random_percent(world.fault_percent / 2) ? CAUSE_NO_ROUTE : CAUSE_NONE;
    }
    for (size_t i = 0; i < CALLS; i++)
        if (!world.calls[i]->cancelled)
            run_until_done(world.calls[i]);

    world.fault_percent = 0;
    rig.open_failure = CAUSE_NONE;
    run_for(BUDGET_NS);
    struct call *afterwards = ask_get(PROBE_A);
    run_until_done(afterwards);
    require(afterwards->has_data, "the link did not recover");
    rig_stop();
}

static void every_request_ends_once_in_time_and_with_its_own_answer(void **state) {
    (void)state;
    static const enum cause expected[] = {CAUSE_NONE,     CAUSE_NO_ROUTE,  CAUSE_HUNG_UP,
                                          CAUSE_SILENCE,  CAUSE_GARBLED,   CAUSE_IGNORED,
                                          CAUSE_REJECTED, CAUSE_LINE_ERROR};
    for_each_seed(SEEDS, weather_faults);
    for (size_t i = 0; i < COUNT_OF(expected) && !getenv("SEED"); i++)
        require(endings_by_cause[expected[i]] > 0, "no request ended as %s",
                cause_name(expected[i]));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_request_ends_once_in_time_and_with_its_own_answer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
