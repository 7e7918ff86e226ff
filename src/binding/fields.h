/* Sets a field of the Lua table at the top of the stack. 0, "" and false leave it nil. */
#ifndef IB_BINDING_FIELDS_H
#define IB_BINDING_FIELDS_H

#include "binding/lua_api.h"

static inline void ib_lua_set_number(lua_State *L, const char *name, lua_Integer value) {
    if (value) {
        lua_pushinteger(L, value);
        lua_setfield(L, -2, name);
    }
}

static inline void ib_lua_set_text(lua_State *L, const char *name, const char *text) {
    if (text && *text) {
        lua_pushstring(L, text);
        lua_setfield(L, -2, name);
    }
}

static inline void ib_lua_set_flag(lua_State *L, const char *name, bool value) {
    if (value) {
        lua_pushboolean(L, true);
        lua_setfield(L, -2, name);
    }
}

#endif
