/* The module "projector.core.digest": hashes from libmd, and the system's random bytes. */
#include <errno.h>
#include <md5.h>
#include <sha1.h>
#include <sha2.h>
#include <sys/random.h>

#include "base/library.h"
#include "bind/modules.h"

#define FUNCTIONS(X) X(MD5Data) X(SHA1Data) X(SHA256Data) X(SHA512Data)
LIBRARY_DEFINE(md, "libmd.so.0", "libmd0", FUNCTIONS)

/* Up to this size, getrandom gives all that is asked for. */
enum { RANDOM_LIMIT = 256 };

static int hash(lua_State *L) {
    static const char *const kinds[] = {"md5", "sha1", "sha256", "sha512", NULL};
    int kind = luaL_checkoption(L, 1, NULL, kinds);
    struct bytes text = check_bytes(L, 2);
    struct failure failure;
    if (!md_load(&failure))
        return luaL_error(L, "%s", failure.detail);
    __typeof__(MD5Data) *functions[] = {md.MD5Data, md.SHA1Data, md.SHA256Data, md.SHA512Data};
    char hex[SHA512_DIGEST_STRING_LENGTH];
    lua_pushstring(L, functions[kind](text.at, text.size, hex));
    return 1;
}

static int random_bytes(lua_State *L) {
    lua_Integer size = luaL_checkinteger(L, 1);
    luaL_argcheck(L, size >= 0 && size <= RANDOM_LIMIT, 1, "out of range");
    uint8_t bytes[RANDOM_LIMIT];
    if (TEMP_FAILURE_RETRY(getrandom(bytes, (size_t)size, 0)) != size)
        return luaL_error(L, "the system gives no random bytes: %s", strerror(errno));
    push_bytes(L, bytes_of(bytes, (size_t)size));
    return 1;
}

int open_digest(lua_State *L) {
    static const luaL_Reg functions[] = {{"hash", hash}, {"random", random_bytes}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
