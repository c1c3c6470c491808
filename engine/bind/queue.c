/* The queue, for tasks. */
#include "queue/queue.h"

#include <stdlib.h>

#include "bind/modules.h"
#include "bind/protocol.h"
#include "bind/stream.h"
#include "runtime/task.h"

#define QUEUE_CLASS "projector.core.queue"

/* The last argument of `submit`: a table that learns the request's fate even after a cancel. */
enum { RECEIPT = 6 };

static const char *const event_names[QUEUE_EVENT_COUNT] = {
    [QUEUE_OPENED] = "opened",     [QUEUE_CLOSED] = "closed",   [QUEUE_SENT] = "sent",
    [QUEUE_ANSWERED] = "answered", [QUEUE_REFUSED] = "refused", [QUEUE_UNANSWERED] = "unanswered",
    [QUEUE_DROPPED] = "dropped",   [QUEUE_NOISE] = "noise",
};

struct lua_queue {
    struct queue *queue;
    size_t callers;
    const struct queue_trace *trace; /* The one being delivered. */
    const struct request_trace *request_trace;
};

/* Lives in the scratch of the task that waits for it. */
struct call {
    struct request request;
    struct task *task;
    int64_t spent_ns;
    enum { WAITING, ANSWERED, UNANSWERED, FAILED } outcome;
    enum cause cause;
    uint8_t *bytes; /* The data, or the failure's detail. */
    size_t size;
    uint8_t few_bytes[32];
};
_Static_assert(sizeof(struct call) <= TASK_SCRATCH_SIZE, "a call must fit");

static bool traces_are_muted;

static struct lua_queue *check_queue(lua_State *L) {
    struct lua_queue *self = luaL_checkudata(L, 1, QUEUE_CLASS);
    luaL_argcheck(L, self->queue, 1, "it has been freed");
    return self;
}

static void on_done(struct request *request, const struct failure *failure,
                    const struct bytes *data) {
    struct call *call = CONTAINER_OF(request, struct call, request);
    struct bytes bytes = failure ? bytes_of_text(failure->detail) : data ? *data : bytes_of("", 0);
    call->outcome = failure ? FAILED : data ? ANSWERED : UNANSWERED;
    call->cause = failure ? failure->cause : CAUSE_NONE;
    call->spent_ns = loop_now_ns(&runtime.loop) - request->started_ns;
    call->bytes = bytes.size <= sizeof call->few_bytes ? call->few_bytes : malloc(bytes.size);
    if (call->bytes) {
        call->size = bytes.size;
        bytes_copy(call->bytes, bytes);
    } else {
        call->outcome = FAILED;
        call->cause = failure ? failure->cause : CAUSE_SYSTEM;
    }
    task_wake(call->task);
}

static int after_request(lua_State *L, int status, lua_KContext context) {
    (void)status;
    struct call *call = (struct call *)context;
    struct lua_queue *self = lua_touserdata(L, 1);
    if (call->outcome == WAITING && !call->task->account.strike_is_due)
        return task_wait(L, call->task, NEVER_NS, context, after_request);
    queue_cancel(self->queue, &call->request);
    self->callers--;
    /* Copied to the C stack, because the calls below may raise. */
    uint8_t copy[FRAME_LIMIT];
    size_t size = call->size < sizeof copy ? call->size : sizeof copy;
    bytes_copy(copy, bytes_of(call->bytes, size));
    if (call->bytes != call->few_bytes)
        free(call->bytes);
    if (lua_istable(L, RECEIPT)) {
        lua_pushboolean(L, call->request.was_sent);
        lua_setfield(L, RECEIPT, "was_sent");
    }
    budget_check(L);

    if (call->outcome == ANSWERED)
        push_bytes(L, bytes_of(copy, size));
    else
        lua_pushnil(L);
    lua_pushnumber(L, (lua_Number)call->spent_ns / 1e9);
    if (call->outcome != FAILED)
        return 2;
    lua_pushstring(L, cause_name(call->cause));
    push_bytes(L, bytes_of(copy, size));
    lua_pushboolean(L, call->request.was_sent);
    return 5;
}

static int submit(lua_State *L) {
    struct lua_queue *self = check_queue(L);
    struct request request = {
        .command = lua_isnil(L, 2) ? NULL : check_command(L, 2),
        .budget_ns = check_duration_ns(L, 3),
        .once = lua_toboolean(L, 4),
        .background = lua_toboolean(L, 5),
        .done = on_done,
    };
    struct task *task = task_prepare_wait(L);
    lua_settop(L, RECEIPT);
    struct call *call = task_scratch(L, task);
    *call = (struct call){.request = request, .task = task};
    self->callers++;
    if (!queue_submit(self->queue, &call->request)) {
        on_done(&call->request, &(struct failure){.cause = CAUSE_OVERFLOW}, NULL);
        return after_request(L, LUA_OK, (lua_KContext)call);
    }
    return task_wait(L, task, NEVER_NS, (lua_KContext)call, after_request);
}

static int rest(lua_State *L) {
    queue_rest(check_queue(L)->queue);
    return 0;
}

static int counts(lua_State *L) {
    const struct queue *queue = check_queue(L)->queue;
    lua_newtable(L);
    for (int event = 0; event < QUEUE_EVENT_COUNT; event++) {
        lua_pushinteger(L, (lua_Integer)queue_count(queue, (enum queue_event)event));
        lua_setfield(L, -2, event_names[event]);
    }
    return 1;
}

static int collect(lua_State *L) {
    struct lua_queue *self = luaL_checkudata(L, 1, QUEUE_CLASS);
    queue_free(self->queue);
    self->queue = NULL;
    return 0;
}

static int free_if_unused(lua_State *L) {
    struct lua_queue *self = check_queue(L);
    task_prepare_wait(L); /* Proves that this is no callback of the queue itself. */
    bool unused = self->callers == 0;
    if (unused) {
        collect(L);
        unpin(L, self);
    }
    lua_pushboolean(L, unused);
    return 1;
}

static int call_trace(lua_State *L) {
    struct lua_queue *self = lua_touserdata(L, 1);
    push_pinned(L, self);
    lua_getiuservalue(L, -1, 1);
    lua_getfield(L, -1, "trace");
    lua_pushstring(L, event_names[self->trace->event]);
    push_bytes(L, self->trace->bytes);
    push_bytes(L, self->trace->meaning);
    lua_call(L, 3, 0);
    return 0;
}

static void on_trace(void *owner, const struct queue_trace *trace) {
    ((struct lua_queue *)owner)->trace = trace;
    if (!traces_are_muted)
        runtime_call(call_trace, owner, NULL);
}

static int call_request_trace(lua_State *L) {
    static const char *const names[] = {"asked", "served", "ended", "cancelled"};
    struct lua_queue *self = lua_touserdata(L, 1);
    const struct request_trace *trace = self->request_trace;
    push_pinned(L, self);
    lua_getiuservalue(L, -1, 1);
    lua_getfield(L, -1, "trace_request");
    lua_pushstring(L, names[trace->event]);
    lua_pushinteger(L, (lua_Integer)trace->request->number);
    push_bytes(L, trace->request->command->label);
    lua_pushnumber(L, (lua_Number)trace->request->budget_ns / 1e9);
    lua_pushboolean(L, trace->request->command->optional);
    lua_pushstring(L, trace->has_data ? "answered" : cause_name(trace->cause));
    lua_call(L, 6, 0);
    return 0;
}

static void on_request_trace(void *owner, const struct request_trace *trace) {
    ((struct lua_queue *)owner)->request_trace = trace;
    runtime_call(call_request_trace, owner, NULL);
}

static int mute_traces(lua_State *L) {
    traces_are_muted = lua_toboolean(L, 1);
    return 0;
}

static void read_probes(lua_State *L, struct queue_settings *settings) {
    luaL_argcheck(L, lua_getfield(L, 1, "probes") == LUA_TTABLE, 1, "no probes");
    for (int i = 0; i < PROBE_LIMIT; i++) {
        if (lua_rawgeti(L, -1, i + 1) != LUA_TNIL || i == 0)
            settings->probes[i] = check_command(L, -1);
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
}

static int new_queue(lua_State *L) {
    static const char *const carriers[] = {"serial", "gateway", "session", NULL};
    static const luaL_Reg methods[] = {{"submit", submit}, {"rest", rest},
                                       {"counts", counts}, {"free_if_unused", free_if_unused},
                                       {"__gc", collect},  {NULL, NULL}};
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_settop(L, 1);
    struct lua_queue *self = push_object(L, sizeof *self, 1, QUEUE_CLASS, methods);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, 2, 1);
    struct queue_settings settings = {
        .carrier = field_option(L, 1, "carrier", carriers),
        .byte_ns = field_duration_ns(L, 1, "byte_time"),
        .idle_ns = field_duration_ns(L, 1, "idle"),
        .trace = field_flag(L, 1, "trace") ? on_trace : NULL,
        .trace_request = field_flag(L, 1, "trace_request") ? on_request_trace : NULL,
        .owner = self,
    };
    read_probes(L, &settings);
    lua_getfield(L, 1, "protocol"); /* settings, queue, protocol */
    lua_getfield(L, 1, "link");     /* settings, queue, protocol, link */
    struct protocol *protocol = check_protocol(L, 3);
    self->queue = queue_new(link_from_table(L, 4), protocol, &settings);
    if (!self->queue)
        return budget_raise_shortage(L);
    lua_settop(L, 2);
    pin(L, 2);
    return 1;
}

const luaL_Reg queue_functions[] = {
    {"queue", new_queue}, {"mute_traces", mute_traces}, {"protocol", protocol_new}, {NULL, NULL}};
