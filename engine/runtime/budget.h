/* Keeps Lua code from holding the loop, or taking all memory.
 *
 * A timer on the thread's processor time ticks only while we compute. When something is due, its
 * signal handler sets a hook, so Lua runs at full speed otherwise. The hook makes a task share the
 * loop, or strikes it: it raises an error that no pcall entered before may keep. */
#pragma once

#include "runtime/runtime.h"

enum { ACCOUNT_NAME_SIZE = 96 };

/* What a task, or one callback, has used. */
struct account {
    char name[ACCOUNT_NAME_SIZE]; /* For the watchdog's last words. */
    bool is_callback;
    bool was_spared;        /* A callback that has overrun once. */
    unsigned ticks;         /* Since it last waited. */
    size_t excess_bytes;    /* Allocated while the heap was over its limit. */
    size_t borrowed_bytes;  /* Taken from the reserve, because there was no other memory. */
    unsigned barriers;      /* Calls under way that a wait cannot pass through. */
    bool is_suspending;     /* The yield under way is a wait, not the script's own. */
    bool has_error;         /* One is stored for it. */
    bool strike_is_due;     /* That error has yet to be raised. */
    bool is_doomed;         /* It is raised at every chance. */
    lua_KContext struck_at; /* budget_strikes() after its last strike. */
};

lua_State *budget_new_state(void);
void budget_close_state(lua_State *L);

/* These bracket every entry from the loop into Lua. */
void budget_enter(struct account *account, lua_State *thread);
void budget_leave(void);
void budget_close_account(lua_State *L, struct account *account);

/* NULL outside Lua. */
struct account *budget_account(void);
/* Tells which thread runs now, and returns the one before. */
lua_State *budget_switch(lua_State *thread);

/* Pops an error, to be raised in that account's code at the next chance. */
void budget_interrupt(lua_State *L, struct account *account);
/* Raises it now, if it is due. */
void budget_check(lua_State *L);

lua_KContext budget_strikes(void);
bool budget_struck_since(lua_KContext strikes);
/* For whoever has caught an error: raises again if that was a strike, or a lack of memory. */
void budget_pass_on(lua_State *L, lua_KContext strikes, int status);
/* For a binding whose own allocation has failed. The task ends as if that had been Lua's. */
int budget_raise_shortage(lua_State *L);
