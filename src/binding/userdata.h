/* Types of userdata, with their methods.
 *
 * Any Lua call may raise. So a userdata is created before the resource that it will own, and
 * nothing that needs freeing is held in a C variable across a Lua call. */
#ifndef IB_BINDING_USERDATA_H
#define IB_BINDING_USERDATA_H

#include "binding/lua_api.h"

/* Pushes a zeroed userdata of a type made by ib_lua_define. */
static inline void *ib_lua_new(lua_State *L, const char *type, size_t size) {
    void *object = memset(lua_newuserdata(L, size), 0, size);
    luaL_setmetatable(L, type);
    return object;
}

/* Defines a type and pushes its table of methods. Every function gets the `upvalues` values at the
 * top of the stack, which stay there. The metatable is hidden, so Lua code cannot call __gc. */
static inline void ib_lua_define(lua_State *L, const char *type, const luaL_Reg *metamethods,
                                 const luaL_Reg *methods, int upvalues) {
    int first = lua_gettop(L) - upvalues + 1;
    const luaL_Reg *const lists[] = {methods, metamethods};
    lua_newtable(L);
    luaL_newmetatable(L, type);
    for (int list = 0; list < 2; list++) {
        lua_pushvalue(L, list - 2);
        for (int i = 0; i < upvalues; i++) {
            lua_pushvalue(L, first + i);
        }
        luaL_setfuncs(L, lists[list], upvalues);
        lua_pop(L, 1);
    }
    lua_pushvalue(L, -2);
    lua_setfield(L, -2, "__index");
    lua_pushstring(L, type);
    lua_setfield(L, -2, "__metatable");
    lua_pop(L, 1);
}

#endif
