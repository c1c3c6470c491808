/* Writes the C table of built-in files: embed OUTPUT [--compile | --text | FILE]...
 * Files after --compile are Lua, and keep their line numbers. */
#include <lauxlib.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bind/built_in.h"

enum { FILE_LIMIT = 1 << 20 };

static int write_bytes(lua_State *L, const void *bytes, size_t size, void *output) {
    (void)L;
    for (size_t i = 0; i < size; i++)
        (void)fprintf(output, i % 32 == 31 ? "%u,\n" : "%u,", ((const unsigned char *)bytes)[i]);
    return 0;
}

static bool embed(lua_State *L, const char *path, bool compile, FILE *output) {
    static char text[FILE_LIMIT];
    FILE *input = fopen(path, "rb");
    if (!input) {
        perror(path);
        return false;
    }
    size_t size = fread(text, 1, sizeof text, input);
    bool whole = feof(input);
    (void)fclose(input);
    if (!whole) {
        (void)fprintf(stderr, "%s: unreadable, or larger than %d bytes\n", path, FILE_LIMIT);
        return false;
    }
    if (!compile)
        return write_bytes(L, text, size, output) == 0;
    lua_settop(L, 0);
    if (luaL_loadbuffer(L, text, size, lua_pushfstring(L, BUILT_IN_PREFIX "%s", path)) != LUA_OK) {
        (void)fprintf(stderr, "%s\n", lua_tostring(L, -1));
        return false;
    }
    return lua_dump(L, write_bytes, output, 0) == 0;
}

int main(int argc, char **argv) {
    FILE *output = argc > 1 ? fopen(argv[1], "w") : NULL;
    if (!output) {
        perror("embed: no output");
        return EXIT_FAILURE;
    }
    lua_State *L = luaL_newstate();
    bool ok = L != NULL, compile = false;
    (void)fputs("#include \"bind/built_in.h\"\n", output);
    for (int i = 2; ok && i < argc; i++) {
        if (argv[i][0] == '-') {
            compile = strcmp(argv[i], "--compile") == 0;
            continue;
        }
        (void)fprintf(output, "static const unsigned char file_%d[] = {", i);
        ok = embed(L, argv[i], compile, output);
        (void)fputs("};\n", output);
    }
    (void)fputs("const struct built_in_file built_in_files[] = {\n", output);
    for (int i = 2; i < argc; i++)
        if (argv[i][0] != '-')
            (void)fprintf(output, "{\"%s\", file_%d, sizeof file_%d},\n", argv[i], i, i);
    (void)fputs("{NULL, NULL, 0}};\n", output);
    if (L)
        lua_close(L);
    if (fclose(output) == 0 && ok)
        return EXIT_SUCCESS;
    (void)remove(argv[1]);
    return EXIT_FAILURE;
}
