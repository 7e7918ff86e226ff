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

/* Pushes a text. It is often the string at `index`, which then need not be made again. */
static inline void ib_lua_push_like(lua_State *L, int index, ib_scan text) {
    size_t size;
    const char *like = lua_tolstring(L, index, &size);
    if (size == ib_scan_size(text) && memcmp(like, text.at, size) == 0) {
        lua_pushvalue(L, index);
    } else {
        ib_lua_push_scan(L, text);
    }
}

/* Pushes up to IB_MAX_LABEL code points as a string. */
void ib_lua_push_cps(lua_State *L, const uint32_t *cps, size_t length);

#endif
