#include "bind/protocol.h"

#include "bind/scripted.h"
#include "protocol/mitsubishi.h"
#include "protocol/sdcp.h"
#include "protocol/sony.h"
#include "runtime/budget.h"

#define PROTOCOL_CLASS "projector.core.protocol"
#define COMMAND_CLASS "projector.core.command"

union any_protocol {
    struct protocol protocol;
    struct sdcp sdcp;
};

struct protocol *check_protocol(lua_State *L, int index) {
    return luaL_checkudata(L, index, PROTOCOL_CLASS);
}

struct command *check_command(lua_State *L, int index) {
    struct command **command = luaL_checkudata(L, index, COMMAND_CLASS);
    luaL_argcheck(L, *command, index, "it has been collected");
    return *command;
}

size_t check_commands(lua_State *L, int index, struct command **commands, size_t limit) {
    luaL_checktype(L, index, LUA_TTABLE);
    size_t count = (size_t)lua_rawlen(L, index);
    luaL_argcheck(L, count <= limit, index, "too many commands");
    for (size_t i = 0; i < count; i++) {
        lua_rawgeti(L, index, (lua_Integer)i + 1);
        commands[i] = check_command(L, -1);
        lua_pop(L, 1);
    }
    return count;
}

static int command_collect(lua_State *L) {
    struct command **command = luaL_checkudata(L, 1, COMMAND_CLASS);
    command_release(*command);
    *command = NULL;
    return 0;
}

/* Returns nothing, or else nil, a cause and a detail. */
static int push_why_not(lua_State *L, struct failure *failure) {
    enum cause cause = failure->cause;
    if (cause == CAUSE_NONE)
        return 0;
    failure->cause = CAUSE_NONE;
    lua_pushnil(L);
    lua_pushstring(L, cause_name(cause));
    lua_pushstring(L, failure->detail);
    return 3;
}

static int new_command(lua_State *L) {
    static const char *const operations[] = {"get", "set", "key", "action", "raw", NULL};
    static const luaL_Reg methods[] = {{"__gc", command_collect}, {NULL, NULL}};
    struct protocol *protocol = check_protocol(L, 1);
    luaL_checktype(L, 2, LUA_TTABLE);
    struct command model = {
        .operation = (enum operation)field_option(L, 2, "operation", operations),
        .hint = field_bytes(L, 2, "hint"),
        .label = field_bytes(L, 2, "label"),
        .repeatable = field_flag(L, 2, "repeatable"),
        .optional = field_flag(L, 2, "optional"),
        .unfenced = field_flag(L, 2, "unfenced"),
        .patient = field_flag(L, 2, "patient"),
        .secret = field_flag(L, 2, "secret"),
        .timeout_ns = field_duration_ns(L, 2, "timeout"),
        .gap_ns = field_duration_ns(L, 2, "gap"),
    };
    uint8_t wire[FRAME_LIMIT];
    model.wire =
        bytes_of(wire, protocol->encode(protocol, model.operation, field_bytes(L, 2, "code"),
                                        field_bytes(L, 2, "data"), wire));
    if (model.wire.size == 0)
        return push_why_not(L, &protocol->failure);
    struct command **command = push_object(L, sizeof *command, 0, COMMAND_CLASS, methods);
    *command = command_new(&model);
    return *command ? 1 : budget_raise_shortage(L);
}

int protocol_new(lua_State *L) {
    static const char *const names[] = {"sony", "mitsubishi", "sdcp", NULL};
    static const luaL_Reg methods[] = {{"command", new_command}, {NULL, NULL}};
    lua_settop(L, 2);
    if (lua_istable(L, 1)) {
        struct scripted *scripted = push_object(L, sizeof *scripted, 1, PROTOCOL_CLASS, methods);
        lua_pushvalue(L, 1);
        lua_setiuservalue(L, -2, 1);
        scripted_init(L, scripted);
        return 1;
    }
    union any_protocol *any = push_object(L, sizeof *any, 0, PROTOCOL_CLASS, methods);
    int name = luaL_checkoption(L, 1, NULL, names);
    if (name == 0) {
        sony_init(&any->protocol);
    } else if (name == 1) {
        mitsubishi_init(&any->protocol);
    } else {
        struct bytes community = check_bytes(L, 2);
        luaL_argcheck(L, community.size == SDCP_COMMUNITY_SIZE, 2, "not four characters");
        sdcp_init(&any->sdcp, (const char *)community.at);
    }
    return 1;
}
