/* What a device and its queue tell Lua. */
#include "bind/device.h"
#include "bind/modules.h"

/* So much may the wall clock drift before it counts as a jump. */
#define JUMP_NS SECOND_NS

/* One call of a function in the device's table `events`, which is first given the table's `line`.
 */
struct visit {
    struct lua_device *self;
    const char *name;
    int (*push)(lua_State *L, const struct visit *visit); /* Returns how many arguments. */
    void (*take)(lua_State *L, struct visit *visit);      /* Three results are on top. */
    const void *subject;
    lua_Integer numbers[4];
};

static bool traces_are_muted;

/* Who is told of a round of polls: when the wall clock has jumped, and when it has asked to be. */
static struct {
    bool is_set;
    int64_t offset_ns, due_ns;
} watcher;

static int call_event(lua_State *L) {
    struct visit *visit = lua_touserdata(L, 1);
    push_pinned(L, visit->self);
    lua_getiuservalue(L, -1, 1);      /* settings */
    lua_getfield(L, -1, "events");    /* settings, events */
    lua_getfield(L, -1, visit->name); /* settings, events, function */
    lua_getfield(L, -3, "line");      /* settings, events, function, line */
    lua_call(L, 1 + (visit->push ? visit->push(L, visit) : 0), 3);
    if (visit->take)
        visit->take(L, visit);
    return 0;
}

static bool tell(struct visit *visit, struct failure *failure) {
    return !visit->self->is_mute && runtime_call(call_event, visit, failure);
}

void push_time(lua_State *L, int64_t time_ns) {
    if (time_ns == LONG_AGO_NS)
        lua_pushnil(L);
    else
        push_seconds(L, time_ns);
}

void push_phase(lua_State *L, enum phase phase) {
    static const char *const names[] = {NULL, "off", "warming", "on", "cooling"};
    lua_pushstring(L, names[phase]);
}

void push_device_outcome(lua_State *L, const struct outcome *outcome) {
    lua_createtable(L, 0, 5);
    lua_pushstring(L, cause_name(outcome->failure.cause));
    lua_setfield(L, -2, "cause");
    lua_pushstring(L, outcome->failure.detail);
    lua_setfield(L, -2, "detail");
    lua_pushboolean(L, outcome->verdict == VERDICT_NONSENSE);
    lua_setfield(L, -2, "is_nonsense");
    lua_pushboolean(L, outcome->was_sent);
    lua_setfield(L, -2, "was_sent");
    if (outcome->item) {
        lua_pushinteger(L, (lua_Integer)outcome->item->index + 1);
        lua_setfield(L, -2, "item");
    }
}

struct decoding {
    struct item *item;
    struct outcome *outcome;
};

static int push_answers(lua_State *L, const struct visit *visit) {
    const struct item *item = ((const struct decoding *)visit->subject)->item;
    lua_pushinteger(L, (lua_Integer)item->index + 1);
    lua_pushboolean(L, (int)visit->numbers[0]);
    lua_createtable(L, (int)item->read_count, 0);
    for (size_t i = 0; i < item->read_count; i++) {
        push_bytes(L, bytes_of(item->answers[i].at, item->answers[i].size));
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 3;
}

static void take_meaning(lua_State *L, struct visit *visit) {
    const struct decoding *decoding = visit->subject;
    if (lua_isinteger(L, -3)) {
        decoding->item->meaning = (unsigned)lua_tointeger(L, -3);
        return;
    }
    decoding->outcome->verdict = VERDICT_NONSENSE;
    failure_set(&decoding->outcome->failure,
                lua_toboolean(L, -1) ? CAUSE_LINE_ERROR : CAUSE_REJECTED, "%s",
                luaL_checkstring(L, -2));
}

static bool decode(void *owner, struct item *item, bool is_value, struct outcome *outcome) {
    struct decoding decoding = {item, outcome};
    struct visit visit = {owner, "decode", push_answers, take_meaning, &decoding, {is_value}};
    if (!tell(&visit, &outcome->failure))
        outcome->verdict = VERDICT_FAILED;
    return outcome->verdict == VERDICT_DONE;
}

static int push_data(lua_State *L, const struct visit *visit) {
    push_bytes(L, *(const struct bytes *)visit->subject);
    return 1;
}

static void take_status(lua_State *L, struct visit *visit) {
    visit->numbers[0] = lua_tointeger(L, -3);
}

static unsigned status_in(void *owner, struct bytes data) {
    struct visit visit = {owner, "status_in", push_data, take_status, &data, {0}};
    tell(&visit, NULL);
    return (unsigned)visit.numbers[0];
}

static int push_trouble(lua_State *L, const struct visit *visit) {
    if (visit->subject)
        push_device_outcome(L, visit->subject);
    return visit->subject != NULL;
}

static void presence(void *owner, const struct outcome *trouble) {
    tell(&(struct visit){owner, "presence", push_trouble, .subject = trouble}, NULL);
}

static void refusal(void *owner, const struct outcome *outcome) {
    tell(&(struct visit){owner, "refusal", push_trouble, .subject = outcome}, NULL);
}

static int push_power(lua_State *L, const struct visit *visit) {
    push_phase(L, (enum phase)visit->numbers[0]);
    lua_pushboolean(L, (int)visit->numbers[1]);
    lua_pushboolean(L, (int)visit->numbers[2]);
    push_seconds(L, visit->numbers[3]);
    return 4;
}

static void power(void *owner, enum phase phase, bool is_inferred, bool is_after_gap,
                  int64_t earlier_ns) {
    tell(&(struct visit){owner, "power", push_power,
                         .numbers = {phase, is_inferred, is_after_gap, earlier_ns}},
         NULL);
}

static int push_flags(lua_State *L, const struct visit *visit) {
    lua_pushboolean(L, (int)visit->numbers[0]);
    lua_pushboolean(L, (int)visit->numbers[1]);
    return 2;
}

static void faults(void *owner, bool have_changed, bool is_blocked) {
    tell(&(struct visit){owner, "faults", push_flags, .numbers = {have_changed, is_blocked}}, NULL);
}

static void nameless(void *owner) {
    tell(&(struct visit){.self = owner, .name = "nameless"}, NULL);
}

static void record(void *owner) {
    tell(&(struct visit){.self = owner, .name = "record"}, NULL);
}

static int push_index(lua_State *L, const struct visit *visit) {
    lua_pushinteger(L, visit->numbers[0]);
    return 1;
}

static int64_t time_after(lua_State *L, int index) {
    return lua_isnil(L, index) ? NEVER_NS
                               : loop_now_ns(&runtime.loop) + check_duration_ns(L, index);
}

static void take_forecast(lua_State *L, struct visit *visit) {
    visit->numbers[1] = time_after(L, -3);
}

static int64_t forecast_ns(void *owner, const struct item *item) {
    struct visit visit = {owner, "forecast", push_index, take_forecast,
                          .numbers = {(lua_Integer)item->index + 1, LONG_AGO_NS}};
    tell(&visit, NULL);
    return visit.numbers[1];
}

static int call_watcher(lua_State *L) {
    push_pinned(L, &watcher);
    lua_call(L, 0, 1);
    watcher.due_ns = time_after(L, -1);
    return 0;
}

static void round_begins(void *owner) {
    (void)owner;
    if (!watcher.is_set)
        return;
    int64_t now_ns = loop_now_ns(&runtime.loop), offset_ns = loop_wall_ns(&runtime.loop) - now_ns;
    bool has_jumped =
        offset_ns > watcher.offset_ns + JUMP_NS || offset_ns < watcher.offset_ns - JUMP_NS;
    if (!has_jumped && now_ns < watcher.due_ns)
        return;
    watcher.offset_ns = offset_ns;
    runtime_call(call_watcher, NULL, NULL);
}

static int watch_rounds(lua_State *L) {
    luaL_checktype(L, 1, LUA_TFUNCTION);
    lua_settop(L, 1);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &watcher);
    watcher.is_set = true;
    watcher.due_ns = LONG_AGO_NS;
    return 0;
}

static int push_trace(lua_State *L, const struct visit *visit) {
    const struct queue_trace *trace = visit->subject;
    lua_pushstring(L, queue_event_name(trace->event));
    push_bytes(L, trace->bytes);
    push_bytes(L, trace->meaning);
    return 3;
}

static void trace_frame(void *owner, const struct queue_trace *trace) {
    if (!traces_are_muted)
        tell(&(struct visit){owner, "trace", push_trace, .subject = trace}, NULL);
}

static int push_request_trace(lua_State *L, const struct visit *visit) {
    static const char *const names[] = {"asked", "served", "ended", "cancelled"};
    const struct request_trace *trace = visit->subject;
    const struct request *request = trace->request;
    lua_pushstring(L, names[trace->event]);
    lua_pushinteger(L, (lua_Integer)request->number);
    push_bytes(L, request->command->label);
    push_seconds(L, request->budget_ns);
    lua_pushboolean(L, request->command->optional);
    lua_pushstring(L, trace->has_data ? "answered" : cause_name(trace->cause));
    return 6;
}

static void trace_request(void *owner, const struct request_trace *trace) {
    tell(&(struct visit){owner, "trace_request", push_request_trace, .subject = trace}, NULL);
}

static int mute_traces(lua_State *L) {
    traces_are_muted = lua_toboolean(L, 1);
    return 0;
}

void device_events_bind(lua_State *L, int index, struct lua_device *self,
                        struct queue_settings *settings) {
    self->events = (struct device_events){decode, status_in, presence, power,        refusal,
                                          faults, nameless,  record,   round_begins, NULL};
    if (field_flag(L, index, "is_rehearsed"))
        self->events.forecast_ns = forecast_ns;
    settings->trace = field_flag(L, index, "traces_frames") ? trace_frame : NULL;
    settings->trace_request = field_flag(L, index, "traces_requests") ? trace_request : NULL;
}

const luaL_Reg device_event_functions[] = {
    {"mute_traces", mute_traces}, {"watch_rounds", watch_rounds}, {NULL, NULL}};
