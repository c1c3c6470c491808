/* The module "projector.core.transfer": single HTTP requests, and mails. */
#include "gear/transfer.h"

#include "bind/modules.h"

#define TRANSFER_CLASS "projector.core.transfer"

struct lua_transfer {
    struct transfer *transfer;
    const struct transfer_result *result; /* The one being delivered. */
};

static int call_back(lua_State *L) {
    struct lua_transfer *self = lua_touserdata(L, 1);
    const struct transfer_result *result = self->result;
    push_pinned(L, self);
    lua_getiuservalue(L, -1, 1);
    lua_pushstring(L, cause_name(result->failure.cause));
    lua_pushstring(L, result->failure.detail);
    lua_pushinteger(L, result->status);
    push_bytes(L, result->head);
    push_bytes(L, result->body);
    lua_pushstring(L, result->redirect);
    lua_call(L, 6, 0);
    return 0;
}

static void on_ended(void *owner, const struct transfer_result *result) {
    struct lua_transfer *self = owner;
    self->result = result;
    runtime_call(call_back, self, NULL);
    self->result = NULL;
}

static int abandon(lua_State *L) {
    struct lua_transfer *self = luaL_checkudata(L, 1, TRANSFER_CLASS);
    luaL_argcheck(L, !self->result, 1, "its own callback cannot close it");
    transfer_free(self->transfer);
    self->transfer = NULL;
    unpin(L, self);
    return 0;
}

static void read_mail(lua_State *L, struct transfer_mail *mail) {
    mail->from = field_text(L, 1, "mail_from");
    mail->user = field_optional_text(L, 1, "user");
    mail->password = field_optional_text(L, 1, "password");
    mail->starttls = field_flag(L, 1, "needs_tls")   ? STARTTLS_ALWAYS
                     : field_flag(L, 1, "tries_tls") ? STARTTLS_IF_OFFERED
                                                     : STARTTLS_NEVER;
}

static int start(lua_State *L) {
    static const luaL_Reg methods[] = {{"__close", abandon}, {"__gc", abandon}, {NULL, NULL}};
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_checktype(L, 2, LUA_TFUNCTION);
    struct lua_transfer *self = push_object(L, sizeof *self, 1, TRANSFER_CLASS, methods);
    struct bytes body = field_bytes(L, 1, "body");
    struct transfer_mail mail = {.to = field_optional_text(L, 1, "mail_to")};
    if (mail.to)
        read_mail(L, &mail);
    struct transfer_settings settings = {
        .url = field_text(L, 1, "url"),
        .method = mail.to ? NULL : field_text(L, 1, "method"),
        .mail = mail.to ? &mail : NULL,
        .authorities = field_optional_text(L, 1, "ca_file"),
        .headers = field_bytes(L, 1, "headers"),
        .body = field_flag(L, 1, "body") ? &body : NULL,
        .ended = on_ended,
        .owner = self,
    };
    lua_pushvalue(L, 2);
    lua_setiuservalue(L, -2, 1);
    pin(L, -1);
    struct failure failure;
    self->transfer = transfer_start(&runtime.loop, &settings, &failure);
    if (self->transfer)
        return 1;
    unpin(L, self);
    return push_detail(L, &failure);
}

int open_transfer(lua_State *L) {
    static const luaL_Reg functions[] = {{"start", start}, {NULL, NULL}};
    luaL_newlib(L, functions);
    lua_pushinteger(L, TRANSFER_BODY_LIMIT);
    lua_setfield(L, -2, "body_limit");
    return 1;
}
