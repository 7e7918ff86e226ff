/* The parts of the module idnbundle.core, which core.c puts together. Each is called with the
 * module and then the state (binding/state.h) at the top, and adds its functions to the module. */
#ifndef IB_BINDING_CORE_H
#define IB_BINDING_CORE_H

#include "binding/lua_api.h"

void ib_lua_open_failure(lua_State *L);
void ib_lua_open_meter(lua_State *L);
void ib_lua_open_label(lua_State *L);
void ib_lua_open_unicode(lua_State *L);
void ib_lua_open_name(lua_State *L);
void ib_lua_open_text(lua_State *L);
void ib_lua_open_cells(lua_State *L);
void ib_lua_open_set(lua_State *L);
void ib_lua_open_narrow(lua_State *L);
void ib_lua_open_table(lua_State *L);
void ib_lua_open_search(lua_State *L);
void ib_lua_open_keymap(lua_State *L);
void ib_lua_open_system(lua_State *L);
void ib_lua_open_files(lua_State *L);
void ib_lua_open_json(lua_State *L);
void ib_lua_open_lookalike(lua_State *L);

#endif
