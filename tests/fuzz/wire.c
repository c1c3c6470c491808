/* Calls a protocol as the queue does, from Lua. Each input is copied to a block of its exact size,
 * so that the sanitizer sees a read of one byte too many. */
#include <stdlib.h>

#include "bind/protocol.h"
#include "harness.h"

static struct bytes exact_copy(lua_State *L, int index) {
    static uint8_t *block;
    struct bytes bytes = check_bytes(L, index);
    free(block);
    block = malloc(bytes.size + (bytes.size == 0));
    if (!block)
        abort();
    bytes_copy(block, bytes);
    return bytes_of(block, bytes.size);
}

/* Pushes the cause and its detail, or nil twice. */
static void push_failure(lua_State *L, struct failure *failure) {
    bool has_failed = failure->cause != CAUSE_NONE;
    lua_pushstring(L, has_failed ? cause_name(failure->cause) : NULL);
    lua_pushstring(L, has_failed ? failure->detail : NULL);
    failure->cause = CAUSE_NONE;
}

static void check_health(lua_State *L, const struct protocol *protocol) {
    if (protocol->failure.cause != CAUSE_NONE)
        luaL_error(L, "the protocol broke down: %s", protocol->failure.detail);
}

/* protocol, input -> kind, size */
static int cut(lua_State *L) {
    static const char *const kinds[] = {
        [CUT_INCOMPLETE] = "incomplete", [CUT_NOISE] = "noise", [CUT_FRAME] = "frame"};
    struct protocol *protocol = check_protocol(L, 1);
    struct cut found = protocol->cut(protocol, exact_copy(L, 2));
    check_health(L, protocol);
    lua_pushstring(L, kinds[found.kind]);
    lua_pushinteger(L, (lua_Integer)found.size);
    return 2;
}

/* protocol, command, frame -> nothing if it is foreign; else data, cause, detail */
static int decode(lua_State *L) {
    struct protocol *protocol = check_protocol(L, 1);
    struct reply reply = {.data = bytes_of_text("")};
    bool matches = protocol->decode(protocol, check_command(L, 2), exact_copy(L, 3), &reply);
    check_health(L, protocol);
    if (!matches)
        return 0;
    push_bytes(L, reply.data);
    push_failure(L, &reply.refusal);
    return 3;
}

/* protocol, input or nil to start -> consumed, say, finished, cause, detail */
static int greet(lua_State *L) {
    struct protocol *protocol = check_protocol(L, 1);
    bool is_starting = lua_isnoneornil(L, 2);
    struct greeting step = {.finished = true};
    if (protocol->greet)
        step = protocol->greet(protocol, is_starting,
                               is_starting ? bytes_of_text("") : exact_copy(L, 2));
    lua_pushinteger(L, (lua_Integer)step.consumed);
    push_bytes(L, step.say);
    lua_pushboolean(L, step.finished);
    push_failure(L, &protocol->failure);
    return 5;
}

/* command -> its bytes */
static int bytes_of_command(lua_State *L) {
    push_bytes(L, check_command(L, 1)->wire);
    return 1;
}

int open_wire(lua_State *L) {
    static const luaL_Reg functions[] = {{"cut", cut},
                                         {"decode", decode},
                                         {"greet", greet},
                                         {"bytes", bytes_of_command},
                                         {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
