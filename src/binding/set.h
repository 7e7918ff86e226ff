/* Passes sets between Lua and the core. */
#ifndef IB_BINDING_SET_H
#define IB_BINDING_SET_H

#include "binding/lua_api.h"
#include "set/set.h"

/* Pushes a userdata, and returns the place for the set that it will own. */
ib_set **ib_lua_new_set(lua_State *L);

/* Ends a function that has tried to fill that place. */
int ib_lua_return_set(lua_State *L, const ib_set *set, const ib_error *error);

ib_set *ib_lua_check_set(lua_State *L, int index);

/* A bound on some work, from an argument. Without one, there is none. */
size_t ib_lua_opt_budget(lua_State *L, int index);

#endif
