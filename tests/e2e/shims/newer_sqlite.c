/* Preloaded to make any SQLite refuse an argument to quick_check. From 3.46 on, it takes the
 * number in pragma_quick_check(1) for the name of a table. */
#include <dlfcn.h>
#include <sqlite3.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static __typeof__(sqlite3_set_authorizer) *set_authorizer;

static int authorize(void *unused, int action, const char *name, const char *argument,
                     const char *schema, const char *trigger) {
    (void)unused;
    (void)schema;
    (void)trigger;
    bool is_refused = action == SQLITE_PRAGMA && argument && strcmp(name, "quick_check") == 0;
    return is_refused ? SQLITE_DENY : SQLITE_OK;
}

static int on_open(sqlite3 *database, char **error, const sqlite3_api_routines *routines) {
    (void)error;
    (void)routines;
    return set_authorizer(database, authorize, NULL);
}

__attribute__((constructor)) static void install(void) {
    void *library = dlopen("libsqlite3.so.0", RTLD_NOW);
    if (!library)
        abort();
    set_authorizer = dlsym(library, "sqlite3_set_authorizer");
    __typeof__(sqlite3_auto_extension) *extend = dlsym(library, "sqlite3_auto_extension");
    extend((void (*)(void))on_open);
}
