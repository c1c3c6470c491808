#include "bind/scripted.h"

#define DIRECTORY_KEY "projector.core.scripted"

/* One call of a handler. It is given two strings, and returns its results or else nil, a cause and
 * a detail. */
struct visit {
    struct scripted *self;
    const char *handler;
    struct bytes first, second;
    /* Reads the results, which start at index 1. */
    void (*take)(lua_State *L, struct visit *visit);
    void *result;
    struct failure *refusal;
    bool has_result;
};

enum { RESULTS = 4 };

static enum cause check_cause(lua_State *L, int index) {
    const char *name = luaL_checkstring(L, index);
    enum cause cause = CAUSE_NOT_APPLICABLE;
    while (cause < CAUSE_PROTOCOL && strcmp(cause_name(cause), name) != 0)
        cause++;
    return cause;
}

static int call_handler(lua_State *L) {
    struct visit *visit = lua_touserdata(L, 1);
    lua_getfield(L, LUA_REGISTRYINDEX, DIRECTORY_KEY);
    lua_rawgetp(L, -1, visit->self);
    lua_getiuservalue(L, -1, 1);
    lua_getfield(L, -1, visit->handler);
    lua_replace(L, 1);
    lua_settop(L, 1);
    push_bytes(L, visit->first);
    push_bytes(L, visit->second);
    lua_call(L, 2, RESULTS);
    if (lua_toboolean(L, 1)) {
        visit->take(L, visit);
        visit->has_result = true;
    } else if (!lua_isnil(L, 2)) {
        failure_set(visit->refusal, check_cause(L, 2), "%s", luaL_checkstring(L, 3));
    }
    return 0;
}

static bool run(const struct protocol *protocol, struct visit *visit) {
    visit->self = CONTAINER_OF(protocol, struct scripted, protocol);
    if (!visit->refusal)
        visit->refusal = &visit->self->protocol.failure;
    runtime_call(call_handler, visit, &visit->self->protocol.failure);
    return visit->has_result;
}

static struct bytes keep(lua_State *L, int index, uint8_t storage[FRAME_LIMIT]) {
    struct bytes bytes = lua_isnil(L, index) ? bytes_of_text("") : check_bytes(L, index);
    luaL_argcheck(L, bytes.size <= FRAME_LIMIT, index, "too long");
    bytes_copy(storage, bytes);
    return bytes_of(storage, bytes.size);
}

static size_t check_size(lua_State *L, int index, lua_Integer least, struct bytes input) {
    lua_Integer size = luaL_checkinteger(L, index);
    luaL_argcheck(L, size >= least && size <= (lua_Integer)input.size, index, "out of range");
    return (size_t)size;
}

static void take_data(lua_State *L, struct visit *visit) {
    *(struct bytes *)visit->result = keep(L, 1, visit->self->data);
}

static void take_cut(lua_State *L, struct visit *visit) {
    *(struct cut *)visit->result = (struct cut){lua_toboolean(L, 2) ? CUT_NOISE : CUT_FRAME,
                                                check_size(L, 1, 1, visit->first)};
}

static void take_greeting(lua_State *L, struct visit *visit) {
    *(struct greeting *)visit->result = (struct greeting){
        .consumed = check_size(L, 1, 0, visit->first),
        .say = keep(L, 2, visit->self->data),
        .finished = lua_toboolean(L, 3),
        .prefix = keep(L, 4, visit->self->prefix),
    };
}

static void take_nothing(lua_State *L, struct visit *visit) {
    (void)L;
    (void)visit;
}

/* `code` is the whole request, as is the command's hint. */
static size_t encode(const struct protocol *protocol, enum operation operation, struct bytes code,
                     struct bytes data, uint8_t wire[FRAME_LIMIT]) {
    (void)operation;
    (void)data;
    struct bytes bytes = {0};
    run(protocol,
        &(struct visit){.handler = "encode", .first = code, .take = take_data, .result = &bytes});
    bytes_copy(wire, bytes);
    return bytes.size;
}

static struct cut cut(struct protocol *protocol, struct bytes input) {
    struct cut found = {CUT_INCOMPLETE, 0};
    run(protocol,
        &(struct visit){.handler = "cut", .first = input, .take = take_cut, .result = &found});
    return found;
}

static bool decode(struct protocol *protocol, const struct command *command, struct bytes frame,
                   struct reply *reply) {
    struct visit visit = {.handler = "decode",
                          .first = frame,
                          .second = command->hint,
                          .take = take_data,
                          .result = &reply->data,
                          .refusal = &reply->refusal};
    return run(protocol, &visit) || reply->refusal.cause != CAUSE_NONE;
}

static bool is_anonymous(struct protocol *protocol, const struct command *command,
                         struct bytes frame) {
    struct visit visit = {
        .handler = "is_named", .first = frame, .second = command->hint, .take = take_nothing};
    return !run(protocol, &visit);
}

static struct greeting greet(struct protocol *protocol, bool starting, struct bytes input) {
    struct greeting greeting = {0};
    run(protocol, &(struct visit){.handler = starting ? "start_greeting" : "greet",
                                  .first = input,
                                  .take = take_greeting,
                                  .result = &greeting});
    return greeting;
}

void scripted_init(lua_State *L, struct scripted *self) {
    self->protocol = (struct protocol){.encode = encode,
                                       .cut = cut,
                                       .decode = decode,
                                       .is_anonymous = is_anonymous,
                                       .greet = greet};
    /* The directory is weak: a protocol lives only as long as a line or a queue holds it. */
    luaL_getsubtable(L, LUA_REGISTRYINDEX, DIRECTORY_KEY); /* self, directory */
    lua_pushliteral(L, "v");
    lua_setfield(L, -2, "__mode");
    lua_pushvalue(L, -1);
    lua_setmetatable(L, -2);
    lua_pushvalue(L, -2);
    lua_rawsetp(L, -2, self);
    lua_pop(L, 1);
}
