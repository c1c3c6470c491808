/* Lua's warnings: those of `warn`, and errors in finalizers, which are reported in no other way. */
#include <stdio.h>

#include "runtime/parts.h"

static void on_warning(void *unused, const char *piece, int has_more) {
    static bool is_off, is_continued;
    (void)unused;
    if (!is_continued && !has_more && piece[0] == '@') {
        is_off = strcmp(piece, "@off") == 0 || (is_off && strcmp(piece, "@on") != 0);
        return;
    }
    if (!is_off)
        (void)fprintf(stderr, "%s%s%s", is_continued ? "" : "projector: warning: ", piece,
                      has_more ? "" : "\n");
    is_continued = has_more;
}

void warning_install(lua_State *L) {
    lua_setwarnf(L, on_warning, NULL);
}
