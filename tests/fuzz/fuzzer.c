/* libFuzzer's entry points: FUZZ_TARGET=NAME fuzzer [OPTION...] [DIRECTORY...]
 *
 * The compiler cannot instrument Lua, so a hook counts each step from one line of the built-in
 * library to the next, in counters that libFuzzer reads beside its own. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "harness.h"
#include "runtime/built_in.h"

enum { COUNTER_BITS = 15 };

__attribute__((used,
               section("__libfuzzer_extra_counters"))) static uint8_t steps[1 << COUNTER_BITS];
static uint64_t last_line;

static void on_line(lua_State *L, lua_Debug *event) {
    lua_getinfo(L, "S", event);
    if (event->source[1] != BUILT_IN_PREFIX[1])
        return;
    uint64_t line = ((uintptr_t)event->source << 12) + (uint64_t)event->currentline;
    line *= UINT64_C(0x9E3779B97F4A7C15);
    uint8_t *counter = &steps[(line ^ last_line >> 1) >> (64 - COUNTER_BITS)];
    *counter += *counter < UINT8_MAX;
    last_line = line;
}

/* libFuzzer's own limit counts the time on the wall, which says little on a busy machine. */
static void on_processor_limit(int signal_number) {
    (void)signal_number;
    (void)raise(SIGUSR1);
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
    (void)argc;
    (void)argv;
    const char *target = getenv("FUZZ_TARGET");
    if (!target) {
        (void)fputs("fuzzer: set FUZZ_TARGET to the name of a target\n", stderr);
        exit(EXIT_FAILURE);
    }
    harness_open(target);
    (void)signal(SIGXCPU, on_processor_limit);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    last_line = 0;
    lua_sethook(runtime.lua, on_line, LUA_MASKLINE, 0);
    harness_try(bytes_of(data, size));
    return 0;
}
