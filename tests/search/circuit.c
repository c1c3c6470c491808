/* Every way in which three lamps can take turns on one circuit, through cancels and restarts. */
#include "device/circuit.h"
#include "search.h"
#include "support/unit.h"

enum { LAMPS = 3, GAP = 3, LONG_AGO = -GAP };

/* A key that has left arrives at any time before its answer. If its sender goes first, nobody hears
 * the answer, and the key arrives at once. */
enum stage { IDLE, HAS_TURN, KEY_LEFT, KEY_ARRIVED };

/* Times count from now. */
struct state {
    int8_t stages[LAMPS];
    int8_t is_taken, struck;
    int8_t last_strike, last_striker; /* The truth. A turn's second key is no new strike. */
};

static struct circuit circuit_of(const struct state *state) {
    return (struct circuit){state->is_taken, state->struck};
}

static void reach(struct search *search, struct state state, struct circuit circuit,
                  const char *step) {
    state.is_taken = (int8_t)circuit.is_taken;
    state.struck = (int8_t)later_ns(circuit.struck_ns, LONG_AGO);
    search_reach(search, &state, step);
}

static void strike(struct search *search, struct state *state, int lamp, const char *step) {
    if (state->last_striker != lamp && state->last_strike > -GAP)
        search_fail(search, step, "two lamps have struck within the gap");
    state->last_strike = 0;
    state->last_striker = (int8_t)lamp;
}

static void move_lamp(struct search *search, struct state state, int lamp) {
    struct circuit circuit = circuit_of(&state);
    enum stage stage = (enum stage)state.stages[lamp];
    const char *step = "a key arrives";
    if (stage == IDLE) {
        if (circuit_free_ns(&circuit, GAP) > 0)
            return;
        step = "a turn begins";
        circuit_take(&circuit, GAP, 0);
        state.last_striker = LAMPS;
    } else if (stage == KEY_LEFT) {
        strike(search, &state, lamp, step);
    } else {
        step = stage == HAS_TURN ? "a key leaves" : "a key is answered";
        circuit_note_strike(&circuit, 0);
    }
    state.stages[lamp] = (int8_t)(stage == KEY_ARRIVED ? HAS_TURN : stage + 1);
    reach(search, state, circuit, step);
}

static void end_turn(struct search *search, struct state state, int lamp) {
    struct circuit circuit = circuit_of(&state);
    enum stage stage = (enum stage)state.stages[lamp];
    if (stage == IDLE || (stage != HAS_TURN && state.struck < 0))
        return;
    if (stage == KEY_LEFT)
        strike(search, &state, lamp, "a turn is cancelled");
    circuit_leave(&circuit);
    state.stages[lamp] = IDLE;
    reach(search, state, circuit, "a turn ends");
    struct circuit restarted;
    circuit_init(&restarted);
    circuit_note_strike(&restarted, circuit.struck_ns);
    reach(search, state, restarted, "a restart finds the last strike stored");
}

static void expand(struct search *search, const void *from, const void *model) {
    (void)model;
    struct state state = *(const struct state *)from;
    int turns = 0;
    for (int lamp = 0; lamp < LAMPS; lamp++) {
        move_lamp(search, state, lamp);
        end_turn(search, state, lamp);
        turns += state.stages[lamp] != IDLE;
    }
    struct circuit circuit = circuit_of(&state);
    if (turns > 1)
        search_fail(search, "", "two lamps have their turn at once");
    if (turns == 0 && circuit_free_ns(&circuit, GAP) > GAP)
        search_fail(search, "", "the circuit does not come free");
    circuit.struck_ns--;
    state.last_strike = (int8_t)later_ns(state.last_strike - 1, LONG_AGO);
    reach(search, state, circuit, "time passes");
}

static void no_two_lamps_strike_within_the_gap(void **unused) {
    (void)unused;
    struct state first = {.struck = LONG_AGO, .last_strike = LONG_AGO, .last_striker = LAMPS};
    size_t count = search_all(&first, sizeof first, 10000, expand, NULL);
    print_message("the circuit: %zu states\n", count);
    assert_true(count > LAMPS * GAP);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_two_lamps_strike_within_the_gap)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
