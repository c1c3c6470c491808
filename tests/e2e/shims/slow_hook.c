/* Preloaded to make the setting of a Lua hook take more processor time than two of the engine's
 * ticks, as it does on a huge call stack. */
#include <dlfcn.h>
#include <stdint.h>
#include <time.h>

enum { COST_NS = 25000000 };

typedef void set_hook(void *thread, void (*hook)(void *, void *), int mask, int count);
set_hook lua_sethook;

static set_hook *real;

/* A signal handler sets the hook, and may not look for a symbol. */
__attribute__((constructor)) static void find_real(void) {
    real = dlsym(RTLD_NEXT, "lua_sethook");
}

static int64_t used_ns(void) {
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return used.tv_sec * INT64_C(1000000000) + used.tv_nsec;
}

void lua_sethook(void *thread, void (*hook)(void *, void *), int mask, int count) {
    real(thread, hook, mask, count);
    for (int64_t end_ns = used_ns() + COST_NS; mask && used_ns() < end_ns;) {
    }
}
