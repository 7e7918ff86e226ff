/* Lua's C API, made the same for Lua 5.4 and LuaJIT. Nothing else includes lua.h. */
#ifndef IB_BINDING_LUA_API_H
#define IB_BINDING_LUA_API_H

#include <lauxlib.h>
#include <lua.h>
#include <stdbool.h>
#include <string.h>

#include "base/scan.h"

#define IB_EXPORT __attribute__((visibility("default")))

#if LUA_VERSION_NUM < 502
#define lua_rawlen lua_objlen
#endif

/* Unlike luaL_checklstring, refuses a number. */
static inline const char *ib_lua_check_text(lua_State *L, int index, size_t *size) {
    luaL_checktype(L, index, LUA_TSTRING);
    return lua_tolstring(L, index, size);
}

static inline ib_scan ib_lua_check_scan(lua_State *L, int index) {
    size_t size;
    const char *text = ib_lua_check_text(L, index, &size);
    return (ib_scan){text, text + size};
}

static inline void ib_lua_push_scan(lua_State *L, ib_scan text) {
    lua_pushlstring(L, text.at, ib_scan_size(text));
}

#endif
