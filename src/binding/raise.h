/* Raises a failure, for a function that has no way to return one, such as an operator or iterator.
 *
 * What is raised is a string, because programs may match it. So that nothing of ours has to, the
 * failure is also kept in Lua's registry, where core.raised_failure finds it. All of this is inline
 * because idnbundle.core and idnbundle.readers are linked apart, and share the one record. */
#ifndef IB_BINDING_RAISE_H
#define IB_BINDING_RAISE_H

#include <stdio.h>

#include "base/error.h"
#include "binding/lua_api.h"

#define IB_LUA_LAST_RAISED "idnbundle.last_raised"

/* Before a message come a file's name, a line number and a prefix. */
enum { IB_LUA_RAISED_BYTES = LUA_IDSIZE + 64 + sizeof(((ib_error *)0)->message) };

/* The failure that was raised last in a Lua state. */
typedef struct {
    ib_error error;
    char text[IB_LUA_RAISED_BYTES]; /* as it was raised; empty until something is */
} ib_lua_raised;

/* NULL until a module has called ib_lua_prepare_raising. Allocates nothing after that. */
static inline ib_lua_raised *ib_lua_last_raised(lua_State *L) {
    lua_getfield(L, LUA_REGISTRYINDEX, IB_LUA_LAST_RAISED);
    ib_lua_raised *raised = lua_touserdata(L, -1);
    lua_pop(L, 1);
    return raised;
}

/* Makes the record as a module loads, since the failure to be recorded may be a lack of memory. */
static inline void ib_lua_prepare_raising(lua_State *L) {
    if (!ib_lua_last_raised(L)) {
        memset(lua_newuserdata(L, sizeof(ib_lua_raised)), 0, sizeof(ib_lua_raised));
        lua_setfield(L, LUA_REGISTRYINDEX, IB_LUA_LAST_RAISED);
    }
}

/* Raises the caller's position, as luaL_error gives it, then the prefix and the message. */
static inline int ib_lua_raise_with_prefix(lua_State *L, const char *prefix,
                                           const ib_error *error) {
    /* The string is made first: that may run out of memory, or run a finaliser which raises a
     * failure of its own, and neither may leave the record half written. */
    luaL_where(L, 1);
    const char *text = lua_pushfstring(L, "%s%s%s", lua_tostring(L, -1), prefix, error->message);
    ib_lua_raised *raised = ib_lua_last_raised(L);
    raised->error = *error;
    (void)snprintf(raised->text, sizeof raised->text, "%s", text);
    return lua_error(L);
}

static inline int ib_lua_raise(lua_State *L, const ib_error *error) {
    return ib_lua_raise_with_prefix(L, "idnbundle: ", error);
}

#endif
