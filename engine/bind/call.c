/* A call on a device, for the task that waits for it. Each method that starts one, and `answer`,
 * returns when it has a question or has ended: with that question or verdict, or nothing if done.
 */
#include "base/invariant.h"
#include "base/reserve.h"
#include "bind/device.h"
#include "bind/protocol.h"
#include "runtime/task.h"

#define CALL_CLASS "projector.core.call"

/* What a call points to. */
enum { DEVICE_VALUE = 1, PROFILE_VALUE, COMMANDS_VALUE, VALUE_COUNT = COMMANDS_VALUE };

/* It lives apart from its Lua object, so that it is freed as it is closed. */
struct task_call {
    struct call call;
    struct lua_device *owner;
    struct task *task;
    bool has_begun;
    struct list entry; /* Of a read, among its owner's. */
};

static const char *const verdicts[] = {
    NULL,      "failed",       "failed",   "not_on", "still_warming", "not_held", "not_read_back",
    "blocked", "keys_ignored", "unproven", "overdue"};

static struct task_call *check_call(lua_State *L) {
    struct task_call **self = luaL_checkudata(L, 1, CALL_CLASS);
    luaL_argcheck(L, *self, 1, "it has been closed");
    return *self;
}

static void wake(struct call *call) {
    task_wake(CONTAINER_OF(call, struct task_call, call)->task);
}

static int await(lua_State *L, int status, lua_KContext context) {
    static const char *const questions[] = {NULL,      "holds", "goal",   "writes", "queued",
                                            "circuit", "store", "struck", "wake",   "news"};
    struct task_call *self = (struct task_call *)context;
    const struct call *call = &self->call;
    if (status == LUA_YIELD)
        budget_check(L);
    if (!call->has_ended && call->question == QUESTION_NONE)
        return task_wait(L, self->task, NEVER_NS, context, await);
    lua_pushstring(L,
                   call->has_ended ? verdicts[call->outcome.verdict] : questions[call->question]);
    return 1;
}

static int await_call(lua_State *L, struct task_call *self) {
    return await(L, LUA_OK, (lua_KContext)self);
}

/* Call it when all arguments are checked. The value at index 2 is kept for as long as the call. */
static struct call *begin(lua_State *L, struct task_call *self) {
    luaL_argcheck(L, !self->has_begun, 1, "it has begun already");
    self->task = task_prepare_wait(L);
    self->has_begun = true;
    lua_settop(L, 2);
    lua_setiuservalue(L, 1, COMMANDS_VALUE);
    return &self->call;
}

static int begin_plainly(lua_State *L, void (*start)(struct call *call)) {
    struct task_call *self = check_call(L);
    start(begin(L, self));
    return await_call(L, self);
}

static int look(lua_State *L) {
    return begin_plainly(L, call_look);
}

static int identify(lua_State *L) {
    return begin_plainly(L, call_identify);
}

static int release(lua_State *L) {
    return begin_plainly(L, call_release);
}

static int require_on(lua_State *L) {
    struct task_call *self = check_call(L);
    bool doubts = lua_toboolean(L, 2);
    call_require_on(begin(L, self), doubts);
    return await_call(L, self);
}

static int set(lua_State *L) {
    struct task_call *self = check_call(L);
    struct command *writes[WRITES_LIMIT];
    size_t count = check_commands(L, 2, writes, WRITES_LIMIT);
    struct item *item = check_item(L, 3, self->call.device);
    unsigned manner = 0;
    for (int flag = 0; flag < 4; flag++) /* In the order of their bits. */
        manner |= (unsigned)lua_toboolean(L, 4 + flag) << flag;
    luaL_argcheck(L, count > 0, 2, "nothing to write");
    call_set(begin(L, self), item, writes, count, manner);
    return await_call(L, self);
}

static unsigned check_times(lua_State *L, int index) {
    lua_Integer times = luaL_checkinteger(L, index);
    luaL_argcheck(L, times > 0 && times <= UINT16_MAX, index, "out of range");
    return (unsigned)times;
}

static int send_command(lua_State *L) {
    struct task_call *self = check_call(L);
    struct command *command = check_command(L, 2);
    unsigned times = check_times(L, 3);
    call_send(begin(L, self), command, times);
    return await_call(L, self);
}

/* The two commands are at index 2, and what they do at index 3. */
static struct power_key check_power_key(lua_State *L) {
    static const char *const effects[] = {"on", "off", "toggle", NULL};
    struct command *commands[2];
    luaL_argcheck(L, check_commands(L, 2, commands, 2) == 2, 2, "not two commands");
    return (struct power_key){(unsigned)luaL_checkoption(L, 3, NULL, effects) + KEY_ON, commands[0],
                              commands[1]};
}

static int64_t check_asked_ns(lua_State *L, int index) {
    return luaL_optinteger(L, index, LONG_AGO_NS);
}

static int press(lua_State *L) {
    struct task_call *self = check_call(L);
    struct power_key key = check_power_key(L);
    unsigned times = check_times(L, 4);
    int64_t asked_ns = check_asked_ns(L, 5);
    call_press(begin(L, self), &key, times, asked_ns);
    return await_call(L, self);
}

static int switch_power(lua_State *L) {
    struct task_call *self = check_call(L);
    struct power_key key = check_power_key(L);
    int64_t slow_ns = check_duration_ns(L, 4), allowed_ns = check_duration_ns(L, 5);
    int64_t asked_ns = check_asked_ns(L, 6);
    luaL_argcheck(L, key.key != KEY_TOGGLE, 3, "not a power");
    call_switch(begin(L, self), &key, slow_ns, allowed_ns, asked_ns);
    return await_call(L, self);
}

static int join(lua_State *L) {
    call_join(&check_call(L)->call, check_duration_ns(L, 2), check_asked_ns(L, 3));
    return 0;
}

static int answer(lua_State *L) {
    struct task_call *self = check_call(L);
    luaL_argcheck(L, self->call.question != QUESTION_NONE, 1, "it has no question");
    task_prepare_wait(L);
    call_answer(&self->call, lua_toboolean(L, 2));
    return await_call(L, self);
}

static int note_strike(lua_State *L) {
    lua_Number from_now = luaL_checknumber(L, 2);
    luaL_argcheck(L, from_now > -1e9 && from_now < 1e9, 2, "out of range");
    call_note_strike(&check_call(L)->call, loop_now_ns(&runtime.loop) + (int64_t)(from_now * 1e9));
    return 0;
}

static int try_once(lua_State *L) {
    call_try_once(&check_call(L)->call);
    return 0;
}

static int allow(lua_State *L) {
    call_allow(&check_call(L)->call, check_duration_ns(L, 2));
    return 0;
}

static int outcome(lua_State *L) {
    const struct call *call = &check_call(L)->call;
    if (call->outcome.verdict == VERDICT_DONE)
        return 0;
    push_device_outcome(L, &call->outcome);
    return 1;
}

static int sight(lua_State *L) {
    const struct call *call = &check_call(L)->call;
    push_phase(L, call->sight.phase);
    push_phase(L, call->sight.heading);
    lua_pushboolean(L, call->sight.is_inferred);
    lua_pushboolean(L, call->is_under_way);
    return 4;
}

static int presses(lua_State *L) {
    lua_pushinteger(L, check_call(L)->call.switching.goal.presses);
    return 1;
}

static int data(lua_State *L) {
    const struct answer *kept = &check_call(L)->call.answer;
    if (kept->at)
        push_bytes(L, bytes_of(kept->at, kept->size));
    return kept->at != NULL;
}

static struct task_call *new_task_call(lua_State *L, struct lua_device *owner,
                                       const struct profile *profile, int64_t timeout_ns) {
    struct task_call *self = reserve_allocate(sizeof *self);
    if (!self)
        budget_raise_shortage(L);
    INVARIANT(self);
    self->owner = owner;
    self->task = NULL;
    self->has_begun = false;
    list_init(&self->entry);
    call_init(&self->call, owner->device, profile, timeout_ns, wake);
    return self;
}

static void free_task_call(struct task_call *self) {
    list_remove(&self->entry);
    call_finish(&self->call);
    reserve_free(self, sizeof *self);
}

static int64_t check_timeout_ns(lua_State *L, int index) {
    return lua_isnoneornil(L, index) ? 0 : later_ns(1, check_duration_ns(L, index));
}

static int close_call(lua_State *L) {
    struct task_call **slot = luaL_checkudata(L, 1, CALL_CLASS), *self = *slot;
    *slot = NULL;
    if (self)
        free_task_call(self);
    return 0;
}

/* One that was never closed is collected only with the Lua state. */
static int collect(lua_State *L) {
    const struct task_call *self = *(struct task_call **)luaL_checkudata(L, 1, CALL_CLASS);
    if (self)
        self->owner->is_mute = true;
    return close_call(L);
}

int call_new(lua_State *L) {
    static const luaL_Reg methods[] = {{"look", look},
                                       {"identify", identify},
                                       {"release", release},
                                       {"require_on", require_on},
                                       {"set", set},
                                       {"send", send_command},
                                       {"press", press},
                                       {"switch", switch_power},
                                       {"join", join},
                                       {"answer", answer},
                                       {"note_strike", note_strike},
                                       {"try_once", try_once},
                                       {"allow", allow},
                                       {"outcome", outcome},
                                       {"sight", sight},
                                       {"data", data},
                                       {"presses", presses},
                                       {"__close", close_call},
                                       {"__gc", collect},
                                       {NULL, NULL}};
    struct lua_device *owner = check_device(L, 1);
    const struct profile *profile = check_profile(L, 2);
    int64_t timeout_ns = check_timeout_ns(L, 3);
    struct task_call **slot = push_object(L, sizeof *slot, VALUE_COUNT, CALL_CLASS, methods);
    for (int value = DEVICE_VALUE; value <= PROFILE_VALUE; value++) {
        lua_pushvalue(L, value);
        lua_setiuservalue(L, -2, value);
    }
    *slot = new_task_call(L, owner, profile, timeout_ns);
    return 1;
}

static int after_read(lua_State *L, int status, lua_KContext context) {
    struct task_call *self = (struct task_call *)context;
    (void)status;
    if (!self->call.has_ended && !self->task->account.strike_is_due)
        return task_wait(L, self->task, NEVER_NS, context, after_read);
    if (self->call.outcome.verdict == VERDICT_DONE) {
        free_task_call(self);
        budget_check(L);
        return 0;
    }
    /* Copied, because what follows may raise. */
    struct outcome failed = self->call.outcome;
    enum phase phase = self->call.sight.phase;
    free_task_call(self);
    budget_check(L);
    lua_pushstring(L, verdicts[failed.verdict]);
    push_device_outcome(L, &failed);
    push_phase(L, phase);
    return 3;
}

/* A read has no questions, and is the commonest call by far, so it does without a Lua object. */
int call_read(lua_State *L) {
    struct lua_device *owner = check_device(L, 1);
    const struct profile *profile = check_profile(L, 2);
    struct item *item = lua_isnoneornil(L, 3) ? NULL : check_item(L, 3, owner->device);
    luaL_argcheck(L, !item || item->read_count > 0, 3, "it cannot be read");
    int64_t timeout_ns = check_timeout_ns(L, 4);
    struct task *task = task_prepare_wait(L);
    struct task_call *self = new_task_call(L, owner, profile, timeout_ns);
    self->task = task;
    list_insert_before(&owner->reads, &self->entry);
    (lua_toboolean(L, 5) ? call_fetch : call_get)(&self->call, item);
    return after_read(L, LUA_OK, (lua_KContext)self);
}

void call_drop_reads(struct lua_device *owner) {
    for (struct list *entry = owner->reads.next, *next; entry != &owner->reads; entry = next) {
        next = entry->next;
        free_task_call(CONTAINER_OF(entry, struct task_call, entry));
    }
}
