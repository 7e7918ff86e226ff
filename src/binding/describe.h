/* The methods that show a table's contents, and its reasoning, as plain Lua data. */
#ifndef IB_BINDING_DESCRIBE_H
#define IB_BINDING_DESCRIBE_H

#include "binding/lua_api.h"

int ib_lua_table_describe(lua_State *L);
int ib_lua_table_rule_digests(lua_State *L);
int ib_lua_table_entry(lua_State *L);
int ib_lua_table_explain(lua_State *L);

#endif
