/* How tasks wait for the world outside: until a callback rings, or real time runs out. */
#include "bind/modules.h"
#include "loop/hold.h"
#include "runtime/task.h"

#define BELL_CLASS "projector.core.bell"

/* Lives on the stack of the task that waits. */
struct waiter {
    struct list entry;
    struct hold hold;
    struct task *task;
};

static void on_expired(struct hold *hold) {
    task_wake(CONTAINER_OF(hold, struct waiter, hold)->task);
}

static void leave(struct waiter *waiter) {
    list_remove(&waiter->entry);
    hold_stop(&waiter->hold);
}

static int collect_waiter(lua_State *L) {
    leave(lua_touserdata(L, 1));
    return 0;
}

static int after_wait(lua_State *L, int status, lua_KContext waiter) {
    (void)status;
    leave((struct waiter *)waiter);
    budget_check(L);
    return 0;
}

static int bell_wait(lua_State *L) {
    static const luaL_Reg methods[] = {{"__gc", collect_waiter}, {NULL, NULL}};
    struct list *waiters = luaL_checkudata(L, 1, BELL_CLASS);
    int64_t wait_ns = check_duration_ns(L, 2);
    struct task *task = task_prepare_wait(L);
    struct waiter *waiter = push_object(L, sizeof *waiter, 0, "projector.core.waiter", methods);
    *waiter = (struct waiter){.hold.expired = on_expired, .task = task};
    list_init(&waiter->entry);
    if (!hold_start(&runtime.loop, &waiter->hold, wait_ns))
        return budget_raise_shortage(L);
    list_insert_before(waiters, &waiter->entry);
    return task_wait(L, task, NEVER_NS, (lua_KContext)waiter, after_wait);
}

static int bell_ring(lua_State *L) {
    struct list *waiters = luaL_checkudata(L, 1, BELL_CLASS);
    for (struct list *entry = waiters->next; entry != waiters; entry = entry->next)
        task_wake(CONTAINER_OF(entry, struct waiter, entry)->task);
    return 0;
}

static int new_bell(lua_State *L) {
    static const luaL_Reg methods[] = {{"wait", bell_wait}, {"ring", bell_ring}, {NULL, NULL}};
    list_init(push_object(L, sizeof(struct list), 0, BELL_CLASS, methods));
    return 1;
}

static int real_now(lua_State *L) {
    lua_pushnumber(L, (lua_Number)uv_hrtime() / 1e9);
    return 1;
}

static int check_can_wait(lua_State *L) {
    task_prepare_wait(L);
    return 0;
}

const luaL_Reg bell_functions[] = {
    {"bell", new_bell}, {"real_now", real_now}, {"check_can_wait", check_can_wait}, {NULL, NULL}};
