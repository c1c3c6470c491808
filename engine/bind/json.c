/* The module "projector.core.json": JSON text to Lua values, through Jansson. */
#include <jansson.h>

#include "base/library.h"
#include "bind/modules.h"

// clang-format off
#define FUNCTIONS(X)                                                                               \
    X(json_array_get) X(json_array_size) X(json_delete) X(json_integer_value) X(json_loadb)        \
    X(json_object_iter) X(json_object_iter_key) X(json_object_iter_next) X(json_object_iter_value) \
    X(json_real_value) X(json_string_length) X(json_string_value)
// clang-format on
LIBRARY_DEFINE(jansson, "libjansson.so.4", "libjansson4", FUNCTIONS)

enum { TEXT = 1, NULL_VALUE, OBJECT_CLASS, DEPTH_LIMIT };

/* Returns false if it is nested more than `depth` deep. */
static bool push_value(lua_State *L, json_t *value, lua_Integer depth);

static bool push_array(lua_State *L, json_t *array, lua_Integer depth) {
    size_t count = jansson.json_array_size(array);
    lua_createtable(L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        if (!push_value(L, jansson.json_array_get(array, i), depth))
            return false;
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return true;
}

static bool push_members(lua_State *L, json_t *object, lua_Integer depth) {
    lua_newtable(L);
    if (!jansson.json_object_iter(object)) { /* A bare empty table stands for an array. */
        lua_pushvalue(L, OBJECT_CLASS);
        lua_setmetatable(L, -2);
    }
    for (void *member = jansson.json_object_iter(object); member;
         member = jansson.json_object_iter_next(object, member)) {
        if (!push_value(L, jansson.json_object_iter_value(member), depth))
            return false;
        lua_setfield(L, -2, jansson.json_object_iter_key(member));
    }
    return true;
}

static bool push_value(lua_State *L, json_t *value, lua_Integer depth) {
    luaL_checkstack(L, 3, NULL);
    switch (json_typeof(value)) {
    case JSON_OBJECT:
        return depth > 0 && push_members(L, value, depth - 1);
    case JSON_ARRAY:
        return depth > 0 && push_array(L, value, depth - 1);
    case JSON_STRING:
        lua_pushlstring(L, jansson.json_string_value(value), jansson.json_string_length(value));
        break;
    case JSON_INTEGER:
        lua_pushinteger(L, jansson.json_integer_value(value));
        break;
    case JSON_REAL:
        lua_pushnumber(L, jansson.json_real_value(value));
        break;
    case JSON_NULL:
        lua_pushvalue(L, NULL_VALUE);
        break;
    default:
        lua_pushboolean(L, json_is_true(value));
    }
    return true;
}

static int free_tree(lua_State *L) {
    json_t **tree = lua_touserdata(L, 1);
    if (*tree)
        jansson.json_delete(*tree);
    *tree = NULL;
    return 0;
}

static int refuse(lua_State *L, const char *code, const char *message) {
    lua_pushnil(L);
    lua_pushstring(L, code);
    lua_pushstring(L, message);
    return 3;
}

static int decode(lua_State *L) {
    static const luaL_Reg methods[] = {{"__close", free_tree}, {"__gc", free_tree}, {NULL, NULL}};
    struct bytes text = check_bytes(L, TEXT);
    luaL_checktype(L, OBJECT_CLASS, LUA_TTABLE);
    lua_Integer depth = luaL_checkinteger(L, DEPTH_LIMIT);
    struct failure failure;
    if (!jansson_load(&failure))
        return refuse(L, "not_applicable", failure.detail);
    json_t **tree = push_object(L, sizeof *tree, 0, "projector.core.json.tree", methods);
    lua_toclose(L, -1);
    int top = lua_gettop(L);
    json_error_t error;
    size_t flags = JSON_DECODE_ANY | JSON_ALLOW_NUL;
    *tree = jansson.json_loadb((const char *)text.at, text.size, flags, &error);
    if (!*tree && json_error_code(&error) == json_error_numeric_overflow)
        *tree = jansson.json_loadb((const char *)text.at, text.size,
                                   flags | JSON_DECODE_INT_AS_REAL, &error);
    if (*tree && push_value(L, *tree, depth))
        return 1;
    lua_settop(L, top); /* The unfinished tables may have left no room for the refusal. */
    if (*tree || json_error_code(&error) == json_error_stack_overflow)
        return refuse(L, "limit", lua_pushfstring(L, "it is nested more than %I deep", depth));
    char *quotation = strstr(error.text, " near '"); /* It could be part of a secret. */
    if (quotation)
        *quotation = '\0';
    return refuse(
        L, "bad_value",
        lua_pushfstring(L, "%s at line %d, column %d", error.text, error.line, error.column));
}

int open_json(lua_State *L) {
    static const luaL_Reg functions[] = {{"decode", decode}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
