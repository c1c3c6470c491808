/* Writes the C table of built-in files: embed OUTPUT [--compile | --text | --build | FILE]...
 * Files after --compile are Lua, and keep their line numbers. Files after --build are models, which
 * go in as what MODEL_BUILDER makes of them. */
#include <lauxlib.h>
#include <lualib.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "runtime/built_in.h"

#define MODEL_BUILDER "tools/build_model.lua"
#define BUILT_MODELS "lua/projector/model/built"

enum { FILE_LIMIT = 1 << 20 };

static int write_bytes(lua_State *L, const void *bytes, size_t size, void *output) {
    (void)L;
    for (size_t i = 0; i < size; i++)
        (void)fprintf(output, i % 32 == 31 ? "%u,\n" : "%u,", ((const unsigned char *)bytes)[i]);
    return 0;
}

/* Returns false. */
static bool report(lua_State *L) {
    (void)fprintf(stderr, "%s\n", luaL_tolstring(L, -1, NULL));
    return false;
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
    if (luaL_loadbuffer(L, text, size, lua_pushfstring(L, BUILT_IN_PREFIX "%s", path)) != LUA_OK)
        return report(L);
    return lua_dump(L, write_bytes, output, 0) == 0;
}

static bool load_builder(lua_State *L, char **paths) {
    luaL_openlibs(L);
    if (luaL_loadfile(L, MODEL_BUILDER) != LUA_OK)
        return report(L);
    int count = 0;
    for (; paths[count] && paths[count][0] != '-' && lua_checkstack(L, 1); count++)
        lua_pushstring(L, paths[count]);
    if (lua_pcall(L, count, 1, 0) != LUA_OK)
        return report(L);
    lua_setfield(L, LUA_REGISTRYINDEX, MODEL_BUILDER);
    return true;
}

static bool embed_model(lua_State *L, const char *path, FILE *output) {
    lua_settop(L, 0);
    lua_getfield(L, LUA_REGISTRYINDEX, MODEL_BUILDER);
    lua_pushstring(L, path);
    if (lua_pcall(L, 1, 1, 0) != LUA_OK || luaL_loadstring(L, lua_tostring(L, -1)) != LUA_OK)
        return report(L);
    return lua_dump(L, write_bytes, output, 1) == 0;
}

static void write_table(char **words, FILE *output) {
    bool build = false;
    (void)fputs("const struct built_in_file built_in_files[] = {\n", output);
    for (int i = 2; words[i]; i++) {
        if (words[i][0] == '-')
            build = strcmp(words[i], "--build") == 0;
        else
            (void)fprintf(output, "{\"%s%s\", file_%d, sizeof file_%d},\n",
                          build ? BUILT_MODELS : "", build ? strrchr(words[i], '/') : words[i], i,
                          i);
    }
    (void)fputs("{NULL, NULL, 0}};\n", output);
}

int main(int argc, char **argv) {
    FILE *output = argc > 1 ? fopen(argv[1], "w") : NULL;
    if (!output) {
        perror("embed: no output");
        return EXIT_FAILURE;
    }
    lua_State *L = luaL_newstate();
    bool ok = L != NULL, compile = false, build = false;
    (void)fputs("#include \"runtime/built_in.h\"\n", output);
    for (int i = 2; ok && i < argc; i++) {
        if (argv[i][0] == '-') {
            compile = strcmp(argv[i], "--compile") == 0;
            build = strcmp(argv[i], "--build") == 0;
            ok = !build || load_builder(L, &argv[i + 1]);
            continue;
        }
        (void)fprintf(output, "static const unsigned char file_%d[] = {", i);
        ok = build ? embed_model(L, argv[i], output) : embed(L, argv[i], compile, output);
        (void)fputs("};\n", output);
    }
    write_table(argv, output);
    if (L)
        lua_close(L);
    if (fclose(output) == 0 && ok)
        return EXIT_SUCCESS;
    (void)remove(argv[1]);
    return EXIT_FAILURE;
}
