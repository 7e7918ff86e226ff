/* What idnbundle.core keeps for each Lua state: above all its workspace. Every function of the
 * module has this as its first upvalue. */
#ifndef IB_BINDING_STATE_H
#define IB_BINDING_STATE_H

#include "binding/lua_api.h"
#include "bundle/workspace.h"
#include "lookalike/skeleton.h"

typedef struct {
    ib_workspace workspace;
    ib_skeletons skeletons;
    bool is_in_request; /* its calls all draw on one allowance */
    size_t calls;       /* to notice a finaliser that used the workspace during a call */
    size_t unreported;  /* bytes allocated that the collector has not been told of */
} ib_lua_state;

/* The only way to the workspace, and so to a meter. Outside a request, that is filled anew. */
static inline ib_workspace *ib_lua_workspace(lua_State *L) {
    ib_lua_state *state = lua_touserdata(L, lua_upvalueindex(1));
    state->calls++;
    if (!state->is_in_request) {
        ib_meter_allow(&state->workspace.meter, IB_MAX_STEPS);
    }
    return &state->workspace;
}

/* Call once the workspace has served its turn. The three functions that end most calls do so:
 * ib_lua_fail, ib_lua_push_bytes and ib_lua_report_memory. */
static inline void ib_lua_trim(lua_State *L) {
    ib_workspace_trim(ib_lua_workspace(L));
}

/* Pushes the workspace's `output` as a string. */
void ib_lua_push_bytes(lua_State *L);

/* Tells the collector of memory that a userdata owns outside Lua's heap. */
void ib_lua_report_memory(lua_State *L, size_t bytes);

/* Pushes a new ib_lua_state. */
void ib_lua_push_state(lua_State *L);

/* With the module and then the state at the top, adds functions that have the state as upvalue. */
void ib_lua_add_functions(lua_State *L, const luaL_Reg *functions);

#endif
