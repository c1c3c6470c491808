/* A check of our own logic that stays in a release build. To end, and be started anew, is safer for
 * a lamp than to go on from a state that cannot be. */
#pragma once

#define INVARIANT(condition)                                                                       \
    ((condition) ? (void)0 : invariant_fail(__FILE__, __LINE__, #condition))

_Noreturn void invariant_fail(const char *file, int line, const char *condition);
