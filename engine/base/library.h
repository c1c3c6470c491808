/* Heavy libraries load on first use, so that a one-shot command pays for none of them.
 *
 *     #define FUNCTIONS(X) X(curl_easy_init) X(curl_easy_cleanup)
 *     LIBRARY_DEFINE(curl, "libcurl.so.4", "libcurl4", FUNCTIONS)
 *
 * gives `curl_load(failure)`, after which `curl.curl_easy_init()` works. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/failure.h"

/* Fills `slots` with the functions that `names` lists up to its NULL. A failure names the Debian
 * package to install. */
bool library_load(const char *file_name, const char *package, const char *const *names, void *slots,
                  struct failure *failure);

#define LIBRARY_MEMBER(function) __typeof__(function) *(function);
#define LIBRARY_NAME(function) #function,

/* For a header, where several files use one library. One of them has LIBRARY_IMPLEMENT. */
#define LIBRARY_DECLARE(name, FUNCTIONS)                                                           \
    extern struct name##_functions { FUNCTIONS(LIBRARY_MEMBER) }(name);                            \
    bool name##_load(struct failure *failure);

#define LIBRARY_IMPLEMENT(name, file_name, package, FUNCTIONS)                                     \
    struct name##_functions(name);                                                                 \
    bool name##_load(struct failure *failure) {                                                    \
        static const char *const names[] = {FUNCTIONS(LIBRARY_NAME) NULL};                         \
        static bool loaded;                                                                        \
        loaded = loaded || library_load(file_name, package, names, &(name), failure);              \
        return loaded;                                                                             \
    }

#define LIBRARY_DEFINE(name, file_name, package, FUNCTIONS)                                        \
    LIBRARY_DECLARE(name, FUNCTIONS)                                                               \
    LIBRARY_IMPLEMENT(name, file_name, package, FUNCTIONS)
