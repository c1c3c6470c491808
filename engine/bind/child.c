/* The module "projector.core.child": other programs. */
#include "gear/child.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "bind/modules.h"

#define CHILD_CLASS "projector.core.child"

struct lua_child {
    struct child *child;
    const struct child_result *result; /* The one being delivered. */
};

static int call_back(lua_State *L) {
    struct lua_child *self = lua_touserdata(L, 1);
    push_pinned(L, self);
    unpin(L, self);
    lua_getiuservalue(L, -1, 1);
    lua_pushinteger(L, self->result->status);
    lua_pushinteger(L, self->result->signal);
    push_bytes(L, self->result->output);
    push_bytes(L, self->result->errors);
    lua_pushboolean(L, self->result->is_truncated);
    lua_call(L, 5, 0);
    return 0;
}

static void on_ended(void *owner, const struct child_result *result) {
    ((struct lua_child *)owner)->result = result;
    runtime_call(call_back, owner, NULL);
}

static int kill_group(lua_State *L) {
    child_kill(((struct lua_child *)luaL_checkudata(L, 1, CHILD_CLASS))->child);
    return 0;
}

static int collect(lua_State *L) {
    struct lua_child *self = luaL_checkudata(L, 1, CHILD_CLASS);
    child_free(self->child);
    self->child = NULL;
    return 0;
}

/* The result stays valid for as long as the stack does. */
static char **field_words(lua_State *L, const char *name) {
    luaL_argcheck(L, lua_getfield(L, 1, name) == LUA_TTABLE, 1, name);
    size_t count = (size_t)lua_rawlen(L, -1);
    char **words = lua_newuserdatauv(L, (count + 1) * sizeof *words, 0);
    for (size_t i = 0; i < count; i++) {
        luaL_argcheck(L, lua_rawgeti(L, -2, (lua_Integer)i + 1) == LUA_TSTRING, 1, name);
        words[i] = (char *)lua_tostring(L, -1);
        lua_pop(L, 1);
    }
    words[count] = NULL;
    return words;
}

static int start(lua_State *L) {
    static const luaL_Reg methods[] = {{"__close", kill_group}, {"__gc", collect}, {NULL, NULL}};
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_checktype(L, 2, LUA_TFUNCTION);
    struct child_settings settings = {.input = field_bytes(L, 1, "input"),
                                      .shares_output = field_flag(L, 1, "shares_output"),
                                      .ended = on_ended};
    settings.directory = field_optional_text(L, 1, "directory");
    settings.arguments = field_words(L, "arguments");
    settings.environment = field_words(L, "environment");
    luaL_argcheck(L, settings.arguments[0], 1, "no program");
    struct lua_child *self = settings.owner = push_object(L, sizeof *self, 1, CHILD_CLASS, methods);
    lua_pushvalue(L, 2);
    lua_setiuservalue(L, -2, 1);
    pin(L, -1);
    int error = child_start(&self->child, &runtime.loop, &settings);
    if (!error)
        return 1;
    unpin(L, self);
    push_errno(L, error);
    char name[32];
    lua_pushstring(L, uv_err_name_r(-error, name, sizeof name));
    return 3;
}

static int environment(lua_State *L) {
    lua_newtable(L);
    for (char **entry = environ; *entry; entry++) {
        const char *sign = strchr(*entry, '=');
        if (sign) {
            lua_pushlstring(L, *entry, (size_t)(sign - *entry));
            lua_pushstring(L, sign + 1);
            lua_rawset(L, -3);
        }
    }
    return 1;
}

/* One of Lua's own files, that reads the text which follows it. */
struct output_file {
    luaL_Stream stream;
    int status, signal;
    char text[];
};

static int close_output_file(lua_State *L) {
    struct output_file *file = lua_touserdata(L, 1);
    (void)fclose(file->stream.f);
    if (file->status || file->signal)
        lua_pushnil(L);
    else
        lua_pushboolean(L, true);
    lua_pushstring(L, file->signal ? "signal" : "exit");
    lua_pushinteger(L, file->signal ? file->signal : file->status);
    return 3;
}

static int output_file(lua_State *L) {
    struct bytes text = check_bytes(L, 1);
    int status = (int)luaL_checkinteger(L, 2);
    int signal = (int)luaL_checkinteger(L, 3);
    struct output_file *file = lua_newuserdatauv(L, sizeof *file + text.size + 1, 0);
    *file = (struct output_file){.status = status, .signal = signal};
    luaL_setmetatable(L, LUA_FILEHANDLE);
    bytes_copy((uint8_t *)file->text, text);
    file->stream.f =
        text.size > 0 ? fmemopen(file->text, text.size, "r") : fopen("/dev/null", "re");
    if (!file->stream.f)
        return push_errno(L, errno);
    file->stream.closef = close_output_file;
    return 1;
}

int open_child(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"start", start}, {"environment", environment}, {"output_file", output_file}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
