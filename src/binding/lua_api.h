/* Lua's C API, made the same for Lua 5.4 and LuaJIT. Nothing else includes lua.h. */
#ifndef IB_BINDING_LUA_API_H
#define IB_BINDING_LUA_API_H

#include <lauxlib.h>
#include <lua.h>
#include <stdbool.h>
#include <string.h>

#define IB_EXPORT __attribute__((visibility("default")))

#if LUA_VERSION_NUM < 502
#define lua_rawlen lua_objlen
#endif

/* Unlike luaL_checklstring, refuses a number. */
static inline const char *ib_lua_check_text(lua_State *L, int index, size_t *size) {
    luaL_checktype(L, index, LUA_TSTRING);
    return lua_tolstring(L, index, size);
}

#endif
