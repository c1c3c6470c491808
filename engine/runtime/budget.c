#include "runtime/budget.h"

#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "base/pool.h"
#include "base/reserve.h"
#include "console/modes.h"
#include "runtime/built_in.h"
#include "runtime/parts.h"

/* AddressSanitizer watches only malloc's blocks. GCC and Clang tell of it in different ways. */
#ifndef __has_feature
#define __has_feature(feature) 0
#endif
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#define USES_POOL false
#else
#define USES_POOL true
#endif

#define TICK_NS (10 * MILLISECOND_NS)
#define TICK_SIGNAL SIGVTALRM

enum {
    SLICE_TICKS = 1,
    /* Sharing the loop reorders tasks, and a seed must replay. */
    VIRTUAL_SLICE_TICKS = 100,
    CALLBACK_TICKS = 8,
    /* One long pause of the collector is no loop, so a late callback gets a little more. */
    GRACE_TICKS = 2,
    REARM_TICKS = 8,
    LEAST_WATCHDOG_TICKS = 500,
    /* Past its limit the heap may grow by this factor, for clean-up and for everybody else. */
    HARD_LIMIT_FACTOR = 3,
    /* Whoever allocates this share of the limit beyond it is taken for the cause. */
    EXCESS_DIVISOR = 16,
    /* No hook runs while one string or table is filled, so it may have only a part of the limit. */
    PIECE_DIVISOR = 4,
    PIECE_BYTES_ALWAYS_ALLOWED = 64 << 20,
    COLLECTOR_PAUSE_PERCENT = 150,
    /* Start-up makes little garbage, so a short command is better off without the collector. */
    UNCOLLECTED_START_KB = 768,
    SWEEP_STEP_KB = 64,
    /* A script that needs more than this from the reserve is stopped. */
    LOAN_LIMIT = RESERVE_SIZE / 16,
    LOANS_BETWEEN_COLLECTIONS = LOAN_LIMIT / 4,
};

static struct {
    unsigned compute_ticks;
    size_t memory_bytes;
} limits = {500, (size_t)256 << 20};

/* Shared with the signal handler. */
static struct account *volatile active;
static lua_State *volatile running;
static volatile sig_atomic_t slice_ticks, unheard_ticks;

static size_t heap_bytes;
static bool is_system_short; /* The last refusal was the system's, and not that of our limit. */
static lua_KContext strikes;
static timer_t ticker;
static bool has_ticker;
static struct timer sweeper;
static int sweeps_left;
static const char limit_error_key;

static void on_hook(lua_State *L, lua_Debug *event);

/* This walks the thread's whole call stack, which near an overflow takes longer than a tick. */
static void arm(lua_State *thread, int instructions) {
    lua_sethook(thread, on_hook, LUA_MASKCOUNT, instructions);
}

/* For a hook that waits for the library to return. The count is prime and varies, or a loop could
 * always dodge it. */
static void arm_for_later(lua_State *thread) {
    static const int counts[] = {53, 59, 61, 67, 71, 73, 79, 83, 89, 97};
    static volatile sig_atomic_t turn;
    turn = (turn + 1) % (int)COUNT_OF(counts);
    arm(thread, counts[turn]);
}

/* If every tick armed the hook, the next could be due before Lua had run at all. So a hook that is
 * set gets a few ticks. Then it is set anew: Lua can miss one that a signal has set. */
static void arm_on_tick(lua_State *thread) {
    static int ticks_armed;
    if (!(lua_gethookmask(thread) & LUA_MASKCOUNT)) {
        ticks_armed = 0;
        arm(thread, 1);
    } else if (++ticks_armed == REARM_TICKS) {
        ticks_armed = 0;
        arm_for_later(thread);
    }
}

static bool is_spent(const struct account *account) {
    if (account->is_callback)
        return slice_ticks >= CALLBACK_TICKS;
    return account->ticks + (unsigned)slice_ticks >= limits.compute_ticks;
}

static bool slice_is_over(const struct account *account) {
    int most = runtime.loop.is_virtual ? VIRTUAL_SLICE_TICKS : SLICE_TICKS;
    return is_spent(account) || (!account->is_callback && slice_ticks >= most);
}

static void say(const char *text) {
    (void)!write(STDERR_FILENO, text, strlen(text));
}

static void on_tick(int signal_number) {
    (void)signal_number;
    struct account *account = active;
    if (!account)
        return;
    slice_ticks++;
    if (slice_is_over(account))
        arm_on_tick(running);
    if (++unheard_ticks > LEAST_WATCHDOG_TICKS && (unsigned)unheard_ticks > limits.compute_ticks) {
        modes_restore();
        alarm(1); /* In case nobody reads this. */
        say("projector: watchdog: ");
        say(account->name);
        say(" is stuck where it cannot be stopped, such as in a slow string pattern; exiting\n");
        _exit(EXIT_FAILURE);
    }
}

static bool is_hog(const struct account *account) {
    return account->excess_bytes > limits.memory_bytes / EXCESS_DIVISOR ||
           account->borrowed_bytes > LOAN_LIMIT;
}

static void release(void *block, size_t size) {
    if (pool_owns(block))
        pool_free(block);
    else
        reserve_free(block, size);
}

/* Returns `to`. If that is NULL, the block stays. */
static void *move(void *block, size_t old_size, void *to, size_t size) {
    if (to && block) {
        memcpy(to, block, old_size < size ? old_size : size);
        release(block, old_size);
    }
    return to;
}

static void *ask_system(void *block, size_t old_size, size_t size) {
    void *result = reserve_owns(block) ? move(block, old_size, realloc(NULL, size), size)
                                       : pool_resize(block, old_size, size);
    if (!result)
        is_system_short = true;
    return result;
}

/* The library counts on being interrupted only where it waits, and even to end a task takes memory.
 * So small blocks come from the reserve, and the hook stops the script that needs too many.
 *
 * Lua answers the refusal of a new object with a full collection, and then asks again. Now and then
 * that is wanted: it may end the shortage, and it keeps garbage from filling the reserve. */
static void *borrow(size_t size, bool is_new_object) {
    static size_t uncollected_bytes;
    if (size > LOAN_LIMIT)
        return NULL;
    if (is_new_object && uncollected_bytes > LOANS_BETWEEN_COLLECTIONS) {
        uncollected_bytes = 0;
        return NULL;
    }
    uncollected_bytes += size;
    struct account *account = active;
    if (account) {
        account->borrowed_bytes += size;
        if (is_hog(account))
            arm(running, 1);
    }
    return reserve_take(size);
}

/* Returns whether a block may grow to `size`, and the heap with it to `total`. */
static bool charge(size_t growth, size_t size, size_t total) {
    if (size > PIECE_BYTES_ALWAYS_ALLOWED && size > limits.memory_bytes / PIECE_DIVISOR)
        return false;
    if (total <= limits.memory_bytes)
        return true;
    if (total / HARD_LIMIT_FACTOR > limits.memory_bytes)
        return false;
    struct account *account = active;
    if (account) {
        account->excess_bytes += growth;
        if (is_hog(account))
            arm(running, 1);
    }
    return true;
}

static void *allocate(void *unused, void *block, size_t old_size, size_t size) {
    (void)unused;
    bool is_new_object = !block && old_size != 0; /* Lua then passes the object's type. */
    if (!block)
        old_size = 0;
    if (size == 0) {
        heap_bytes -= old_size;
        release(block, old_size);
        return NULL;
    }
    size_t total = heap_bytes - old_size + size;
    void *result = NULL;
    if (size <= old_size || charge(size - old_size, size, total))
        result = ask_system(block, old_size, size);
    else
        is_system_short = false;
    if (!result)
        result = move(block, old_size, borrow(size, is_new_object), size);
    if (result)
        heap_bytes = total;
    return result;
}

/* A full collection of a heap this large would hold the loop for a second. */
static int sweep_a_little(lua_State *L) {
    sweeps_left -= lua_gc(L, LUA_GCSTEP, SWEEP_STEP_KB);
    return 0;
}

static void on_sweeper(struct timer *timer) {
    runtime_call(sweep_a_little, NULL, NULL);
    if (sweeps_left > 0)
        timer_start(&runtime.loop, timer, loop_now_ns(&runtime.loop));
}

static void raise_stored(lua_State *L, struct account *account) {
    account->strike_is_due = account->is_doomed;
    account->struck_at = ++strikes;
    lua_rawgetp(L, LUA_REGISTRYINDEX, &account->has_error);
    lua_error(L);
}

static void strike_for_limit(lua_State *L, struct account *account, bool for_memory) {
    account->ticks = 0;
    account->excess_bytes = account->borrowed_bytes = 0;
    slice_ticks = 0;
    if (for_memory) {
        sweeps_left = 2; /* The cycle under way may have marked the garbage already. */
        timer_start(&runtime.loop, &sweeper, loop_now_ns(&runtime.loop));
    }
    lua_rawgetp(L, LUA_REGISTRYINDEX, &limit_error_key);
    lua_pushstring(L, for_memory ? "memory" : account->is_callback ? "callback" : "compute");
    lua_call(L, 1, 1);
    budget_interrupt(L, account);
    raise_stored(L, account);
}

/* The library counts on being interrupted only where it waits. */
static bool is_in_library(lua_State *L, lua_Debug *event) {
    lua_getinfo(L, "S", event);
    return strncmp(event->source, BUILT_IN_PREFIX, strlen(BUILT_IN_PREFIX)) == 0;
}

static void on_hook(lua_State *L, lua_Debug *event) {
    struct account *account = active;
    bool is_due = account && (slice_is_over(account) || is_hog(account) || account->strike_is_due);
    if (is_due && is_in_library(L, event)) {
        if (lua_gethookcount(L) == 1)
            arm_for_later(L);
        return;
    }
    lua_sethook(L, NULL, 0, 0);
    if (!is_due)
        return;
    unheard_ticks = 0;
    budget_check(L);
    if (is_hog(account))
        strike_for_limit(L, account, true);
    if (account->is_callback && !account->was_spared) {
        account->was_spared = true;
        slice_ticks = CALLBACK_TICKS - GRACE_TICKS;
        return;
    }
    if (is_spent(account))
        strike_for_limit(L, account, false);
    if (account->barriers == 0 && lua_isyieldable(L)) {
        account->is_suspending = true;
        lua_yield(L, 0);
    }
}

static void start_ticker(void) {
    struct sigaction action = {.sa_handler = on_tick, .sa_flags = SA_RESTART};
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = TICK_SIGNAL};
    event._sigev_un._tid = gettid();
    struct itimerspec period = {.it_interval.tv_nsec = TICK_NS, .it_value.tv_nsec = TICK_NS};
    has_ticker = sigaction(TICK_SIGNAL, &action, NULL) == 0 &&
                 timer_create(CLOCK_THREAD_CPUTIME_ID, &event, &ticker) == 0;
    if (!has_ticker || timer_settime(ticker, 0, &period, NULL) < 0)
        say("projector: no processor timer, so a script that loops cannot be stopped\n");
}

lua_State *budget_new_state(void) {
#ifdef M_MXFAST
    mallopt(M_MXFAST, 0); /* Or glibc merges all the small blocks of a hog in one long pause. */
#endif
    if (USES_POOL)
        pool_start();
    lua_State *L = lua_newstate(allocate, NULL);
    if (L) {
        memset(lua_getextraspace(L), 0, LUA_EXTRASPACE);
        lua_gc(L, LUA_GCINC, COLLECTOR_PAUSE_PERCENT, 0, 0);
        lua_gc(L, LUA_GCSTEP, -UNCOLLECTED_START_KB);
        timer_init(&sweeper, on_sweeper);
        start_ticker();
    }
    return L;
}

void budget_close_state(lua_State *L) {
    if (has_ticker)
        timer_delete(ticker);
    lua_close(L);
}

void budget_enter(struct account *account, lua_State *thread) {
    slice_ticks = unheard_ticks = 0;
    if (heap_bytes <= limits.memory_bytes)
        account->excess_bytes = 0;
    running = thread;
    active = account;
    if (account->strike_is_due)
        arm(thread, 1);
}

void budget_leave(void) {
    active->ticks += (unsigned)slice_ticks;
    active = NULL;
}

void budget_close_account(lua_State *L, struct account *account) {
    if (account->has_error)
        unpin(L, &account->has_error);
    account->has_error = false;
}

struct account *budget_account(void) {
    return active;
}

lua_State *budget_switch(lua_State *thread) {
    lua_State *before = running;
    running = thread;
    if (active && active->strike_is_due)
        arm(thread, 1);
    return before;
}

void budget_interrupt(lua_State *L, struct account *account) {
    lua_rawsetp(L, LUA_REGISTRYINDEX, &account->has_error);
    account->has_error = account->strike_is_due = true;
    if (account == active)
        arm(running, 1);
}

void budget_check(lua_State *L) {
    struct account *account = active;
    if (account && account->strike_is_due)
        raise_stored(L, account);
    /* A loop of waits that take no time is still a loop. */
    if (account && account->ticks >= limits.compute_ticks)
        strike_for_limit(L, account, false);
}

lua_KContext budget_strikes(void) {
    return strikes;
}

bool budget_struck_since(lua_KContext before) {
    return active && active->struck_at > before;
}

void budget_pass_on(lua_State *L, lua_KContext before, int status) {
    if (budget_struck_since(before))
        raise_stored(L, active);
    if (status == LUA_ERRMEM && active)
        strike_for_limit(L, active, true);
}

int budget_raise_shortage(lua_State *L) {
    is_system_short = true;
    lua_pushliteral(L, "not enough memory"); /* Lua knows its own message, and raises LUA_ERRMEM. */
    return lua_error(L);
}

static int set_limits(lua_State *L) {
    int64_t ticks = (check_duration_ns(L, 1) + TICK_NS - 1) / TICK_NS;
    lua_Integer bytes = luaL_checkinteger(L, 2);
    luaL_checktype(L, 3, LUA_TFUNCTION);
    lua_settop(L, 3);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &limit_error_key);
    limits.compute_ticks = (unsigned)earlier_ns(ticks, INT32_MAX);
    limits.memory_bytes = (uint64_t)bytes < SIZE_MAX / 4 ? (size_t)bytes : SIZE_MAX / 4;
    return 0;
}

static int lacks_memory(lua_State *L) {
    lua_pushboolean(L, is_system_short && heap_bytes <= limits.memory_bytes);
    return 1;
}

const luaL_Reg budget_functions[] = {
    {"lacks_memory", lacks_memory}, {"set_limits", set_limits}, {NULL, NULL}};
