/* A task is a Lua thread that the loop resumes. Parents, children and results are left to
 * lua/projector/task/init.lua. */
#pragma once

#include "runtime/budget.h"

struct task {
    struct account account;
    lua_State *thread;
    struct job resume;
    struct timer timer;
    uint64_t lulls; /* The loop's, as its wait began; UINT64_MAX if that takes no time. */
    bool is_waiting, was_woken, has_ended;
};

/* What a Lua thread is doing, beyond what Lua knows. */
enum thread_role { THREAD_PLAIN, THREAD_TASK, THREAD_IN_WAIT };

static inline unsigned char *thread_role(lua_State *thread) {
    return lua_getextraspace(thread);
}

/* The running task. Raises if `L` cannot wait here, or if the task has been interrupted. */
struct task *task_prepare_wait(lua_State *L);

/* Yields until task_wake, `due_ns` or an interruption. `then` must undo whatever is still
 * pending, and then call budget_check. */
int task_wait(lua_State *L, struct task *task, int64_t due_ns, lua_KContext context,
              lua_KFunction then);

/* Does nothing to a task that is not waiting. */
void task_wake(struct task *task);
