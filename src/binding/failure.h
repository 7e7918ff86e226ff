/* Returns a failure of the core to Lua. A function that cannot return one uses binding/raise.h. */
#ifndef IB_BINDING_FAILURE_H
#define IB_BINDING_FAILURE_H

#include "base/error.h"
#include "binding/lua_api.h"

/* Pushes nil, the message and the detail, and returns 3. */
int ib_lua_fail(lua_State *L, const ib_error *error);

#endif
