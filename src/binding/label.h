/* Passes labels, and the options for reading them, between Lua and the core. */
#ifndef IB_BINDING_LABEL_H
#define IB_BINDING_LABEL_H

#include "binding/lua_api.h"
#include "idna/label.h"

/* Options come from Lua as one number: an ib_profile, plus this bit. */
enum { IB_LUA_EXACT = 1 << 3 };
uint32_t ib_lua_opt_flags(lua_State *L, int index);

/* Prepares the argument at `index`, which must be a string. */
bool ib_lua_label(lua_State *L, int index, uint32_t flags, ib_label *label, ib_error *error);

/* Pushes up to IB_MAX_LABEL code points as a string. */
void ib_lua_push_cps(lua_State *L, const uint32_t *cps, size_t length);

#endif
