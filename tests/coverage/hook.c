/* Marks each line of the built-in Lua that runs. Only a coverage build has this file: the linker's
 * --wrap puts it between the engine and Lua, so the engine is the same as in any other build.
 *
 * The marks are in a file that all processes map, so those of a killed one count too. */
#include <fcntl.h>
#include <lua.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "runtime/built_in.h"

/* report.py reads this layout. */
enum { PATH_SIZE = 128, MOST_LINES = 1920, MOST_FILES = 1024 };
struct marks {
    char path[PATH_SIZE];
    char has_run[MOST_LINES];
};

enum { RECENT_COUNT = 1021 };

static struct marks *all_marks;
static volatile lua_Hook engine_hook;

/* NOLINTBEGIN(*-reserved-identifier,cert-dcl*): the linker and gcov choose these names. */
lua_State *__real_lua_newstate(lua_Alloc allocate, void *data);
void __real_lua_sethook(lua_State *L, lua_Hook hook, int mask, int count);
int __real_raise(int signal_number);
void __real___gcov_exit(void);
void __gcov_dump(void);

static struct marks *find_marks(const char *path) {
    static struct marks *recent[RECENT_COUNT];
    struct marks **cached = &recent[(size_t)path % RECENT_COUNT];
    if (*cached && strcmp((*cached)->path, path) == 0)
        return *cached;
    for (size_t i = 0; all_marks && i < MOST_FILES && built_in_files[i].path; i++) {
        if (strcmp(built_in_files[i].path, path) == 0) {
            (void)snprintf(all_marks[i].path, PATH_SIZE, "%s", path);
            return *cached = &all_marks[i];
        }
    }
    return NULL;
}

static void on_hook(lua_State *L, lua_Debug *event) {
    if (event->event != LUA_HOOKLINE) {
        engine_hook(L, event);
        return;
    }
    lua_getinfo(L, "S", event);
    if (strncmp(event->source, BUILT_IN_PREFIX, strlen(BUILT_IN_PREFIX)) != 0)
        return;
    struct marks *marks = find_marks(event->source + strlen(BUILT_IN_PREFIX));
    if (marks && event->currentline > 0 && event->currentline < MOST_LINES)
        marks->has_run[event->currentline] = 1;
}

/* A thread has one hook, so ours stays and passes on the events that the engine has asked for. */
void __wrap_lua_sethook(lua_State *L, lua_Hook hook, int mask, int count) {
    if (hook)
        engine_hook = hook;
    __real_lua_sethook(L, on_hook, mask | LUA_MASKLINE, count);
}

/* A process that runs as another user may not open the file, and then goes uncounted. */
static void map_marks(void) {
    size_t size = MOST_FILES * sizeof *all_marks;
    int file = open(MARKS_FILE, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (file < 0)
        return;
    void *mapping = ftruncate(file, (off_t)size) < 0
                        ? MAP_FAILED
                        : mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    all_marks = mapping == MAP_FAILED ? NULL : mapping;
    close(file);
}

/* Every later thread inherits the hook. */
lua_State *__wrap_lua_newstate(lua_Alloc allocate, void *data) {
    map_marks();
    lua_State *L = __real_lua_newstate(allocate, data);
    if (L)
        __wrap_lua_sethook(L, NULL, 0, 0);
    return L;
}

/* Where it may not write, gcov would complain on standard error. */
void __wrap___gcov_exit(void) {
    if (all_marks)
        __real___gcov_exit();
}

/* gcov writes its counts at an exit, which a process that ends by a signal never reaches. */
int __wrap_raise(int signal_number) {
    if (all_marks)
        __gcov_dump();
    return __real_raise(signal_number);
}
/* NOLINTEND(*-reserved-identifier,cert-dcl*) */
