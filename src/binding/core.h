/* Shared by the files of idnbundle.core. Each of its functions has the Lua state's workspace as
 * its first upvalue. */
#ifndef IB_BINDING_CORE_H
#define IB_BINDING_CORE_H

#include "binding/compat.h"
#include "bundle/workspace.h"

typedef struct {
    ib_workspace workspace;
    size_t calls;      /* to notice a finaliser that used the workspace during a call */
    size_t unreported; /* bytes allocated that the collector has not been told of */
} ib_lua_state;

static inline ib_workspace *ib_lua_workspace(lua_State *L) {
    ib_lua_state *state = lua_touserdata(L, lua_upvalueindex(1));
    state->calls++;
    return &state->workspace;
}

/* Call once the workspace has served its turn. The three functions that end most calls do so:
 * ib_lua_fail, ib_lua_push_bytes and ib_lua_report_memory. */
static inline void ib_lua_trim(lua_State *L) {
    ib_workspace_trim(ib_lua_workspace(L));
}

/* Pushes nil, the message and the detail, and returns 3. */
int ib_lua_fail(lua_State *L, const ib_error *error);

/* Pushes the workspace's `bytes` as a string. */
void ib_lua_push_bytes(lua_State *L);

void ib_lua_push_cps(lua_State *L, const uint32_t *cps, size_t length);

/* Tells the collector of memory that a userdata owns outside Lua's heap. */
void ib_lua_report_memory(lua_State *L, size_t bytes);

/* Options come from Lua as one number: an ib_profile, plus this bit. */
enum { IB_LUA_EXACT = IB_PROFILE_BITS + 1 };
uint32_t ib_lua_opt_flags(lua_State *L, int index);

/* Prepares the argument at `index`, which must be a string. */
bool ib_lua_label(lua_State *L, int index, uint32_t flags, ib_label *label, ib_error *error);

/* Pushes the U-label and the A-label. */
void ib_lua_push_forms(lua_State *L, const ib_label *label);

/* Pushes a userdata, and returns the place for the set that it will own. */
ib_set **ib_lua_new_set(lua_State *L);
ib_set *ib_lua_check_set(lua_State *L, int index);

ib_table *ib_lua_check_table(lua_State *L, int index);
int ib_lua_table_describe(lua_State *L);
int ib_lua_table_rule_digests(lua_State *L);
int ib_lua_table_entry(lua_State *L);
int ib_lua_table_explain(lua_State *L);

/* With the module and then the workspace at the top, each adds its part to the module. */
void ib_lua_open_label(lua_State *L);
void ib_lua_open_set(lua_State *L);
void ib_lua_open_table(lua_State *L);
void ib_lua_open_match(lua_State *L);
void ib_lua_open_keymap(lua_State *L);
void ib_lua_open_system(lua_State *L);
void ib_lua_open_files(lua_State *L);
void ib_lua_add_functions(lua_State *L, const luaL_Reg *functions);

#endif
