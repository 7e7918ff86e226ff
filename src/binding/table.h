/* Passes compiled tables from Lua to the core. */
#ifndef IB_BINDING_TABLE_H
#define IB_BINDING_TABLE_H

#include "binding/lua_api.h"
#include "table/table.h"

ib_table *ib_lua_check_table(lua_State *L, int index);

#endif
