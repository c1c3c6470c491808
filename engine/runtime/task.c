#include "runtime/task.h"

#include <stdio.h>
#include <stdlib.h>

#include "runtime/parts.h"

#define TASK_CLASS "projector.core.task"

enum { OWNER_VALUE = 1, THREAD_VALUE, VALUE_COUNT = THREAD_VALUE };

static void stop_waiting(struct task *task) {
    task->is_waiting = false;
    job_cancel(&task->resume);
    timer_stop(&runtime.loop, &task->timer);
}

/* Whoever keeps an ended task for its results should not keep its stack too. */
static void end(struct task *task) {
    lua_State *L = runtime.lua;
    task->has_ended = true;
    task->thread = NULL;
    push_pinned(L, task);
    lua_pushnil(L);
    lua_setiuservalue(L, -2, THREAD_VALUE);
    lua_pop(L, 1);
    budget_close_account(L, &task->account);
    unpin(L, task);
}

static void resume(struct task *task) {
    int results = 0;
    /* Only a wait in earnest renews the budget: tasks that do nothing but wake each other are a
     * loop too. */
    if (task->is_waiting && task->lulls < runtime.loop.lulls)
        task->account.ticks = 0;
    stop_waiting(task);
    task->account.is_suspending = false;
    budget_enter(&task->account, task->thread);
    int status = lua_resume(task->thread, runtime.lua, 0, &results);
    budget_leave();
    if (status == LUA_YIELD) {
        /* It was made to share the loop. A timer, unlike a job, lets input come first. */
        if (!task->is_waiting)
            timer_start(&runtime.loop, &task->timer, loop_now_ns(&runtime.loop));
        return;
    }
    if (status == LUA_ERRMEM) {
        /* Even the reserve is spent. Whoever waits for this task would do so for ever. */
        (void)fprintf(stderr, "projector: no memory is left to end %s; exiting\n",
                      task->account.name);
        runtime.exit_status = EXIT_FAILURE;
        loop_stop(&runtime.loop);
    } else if (status != LUA_OK) {
        bool is_text = lua_type(task->thread, -1) == LUA_TSTRING;
        (void)fprintf(stderr, "projector: %s broke down: %s\n", task->account.name,
                      is_text ? lua_tostring(task->thread, -1) : "an error escaped");
    }
    end(task);
}

static void on_job(struct job *job) {
    resume(CONTAINER_OF(job, struct task, resume));
}

static void on_timer(struct timer *timer) {
    resume(CONTAINER_OF(timer, struct task, timer));
}

static struct task *running_task(void) {
    struct account *account = budget_account();
    return account && !account->is_callback ? CONTAINER_OF(account, struct task, account) : NULL;
}

struct task *task_prepare_wait(lua_State *L) {
    struct task *task = running_task();
    budget_check(L);
    if (!task || task->account.barriers > 0 || !lua_isyieldable(L)) {
        luaL_error(L, "cannot wait here: not in a protocol, a finalizer, or a function called by "
                      "table.sort or string.gsub; ask the projector beforehand");
    }
    return task;
}

int task_wait(lua_State *L, struct task *task, int64_t due_ns, lua_KContext context,
              lua_KFunction then) {
    task->is_waiting = task->account.is_suspending = true;
    task->was_woken = false;
    task->lulls = due_ns > loop_now_ns(&runtime.loop) ? runtime.loop.lulls : UINT64_MAX;
    timer_start(&runtime.loop, &task->timer, due_ns);
    return lua_yieldk(L, 0, context, then);
}

void task_wake(struct task *task) {
    if (!task->is_waiting)
        return;
    task->was_woken = true;
    job_schedule(&runtime.loop, &task->resume);
}

static int wake(lua_State *L) {
    task_wake(luaL_checkudata(L, 1, TASK_CLASS));
    return 0;
}

static int interrupt(lua_State *L) {
    struct task *task = luaL_checkudata(L, 1, TASK_CLASS);
    if (task->has_ended)
        return 0;
    task->account.is_doomed |= lua_toboolean(L, 3);
    lua_settop(L, 2);
    budget_interrupt(L, &task->account);
    task_wake(task);
    return 0;
}

static int collect(lua_State *L) {
    stop_waiting(lua_touserdata(L, 1));
    return 0;
}

static int start_task(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"wake", wake}, {"interrupt", interrupt}, {"__gc", collect}, {NULL, NULL}};
    luaL_checktype(L, 1, LUA_TFUNCTION);
    const char *name = luaL_checkstring(L, 3);
    struct task *task = push_object(L, sizeof *task, VALUE_COUNT, TASK_CLASS, methods);
    job_init(&task->resume, on_job);
    timer_init(&task->timer, on_timer);
    (void)snprintf(task->account.name, sizeof task->account.name, "%s", name);
    lua_pushvalue(L, 2);
    lua_setiuservalue(L, -2, OWNER_VALUE);
    task->thread = lua_newthread(L);
    *thread_role(task->thread) = THREAD_TASK;
    lua_setiuservalue(L, -2, THREAD_VALUE);
    lua_pushvalue(L, 1);
    lua_xmove(L, task->thread, 1);
    pin(L, -1);
    job_schedule(&runtime.loop, &task->resume);
    return 1;
}

static int current(lua_State *L) {
    struct task *task = running_task();
    if (!task)
        return 0;
    push_pinned(L, task);
    lua_getiuservalue(L, -1, OWNER_VALUE);
    return 1;
}

static int after_wait(lua_State *L, int status, lua_KContext context) {
    (void)status;
    budget_check(L);
    lua_pushboolean(L, ((struct task *)context)->was_woken);
    return 1;
}

static int wait_for_wake(lua_State *L) {
    int64_t due_ns = NEVER_NS;
    if (!lua_isnoneornil(L, 1))
        due_ns = loop_now_ns(&runtime.loop) + check_duration_ns(L, 1);
    struct task *task = task_prepare_wait(L);
    return task_wait(L, task, due_ns, (lua_KContext)task, after_wait);
}

const luaL_Reg task_functions[] = {
    {"start_task", start_task}, {"current", current}, {"wait", wait_for_wake}, {NULL, NULL}};
