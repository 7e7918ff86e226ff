/* Returns a failure of the core to Lua. A function that cannot return one uses binding/raise.h. */
#ifndef IB_BINDING_FAILURE_H
#define IB_BINDING_FAILURE_H

#include "base/error.h"
#include "binding/fields.h"

/* Pushes the message and the detail. Inline for the modules that are linked apart from the core. */
static inline void ib_lua_push_failure(lua_State *L, const ib_error *error) {
    lua_pushstring(L, error->message);
    lua_createtable(L, 0, 4);
    ib_lua_set_text(L, "code", ib_code_name(error->code));
    ib_lua_set_text(L, "reason", ib_reason_name(error->code));
    ib_lua_set_number(L, "limit", error->limit);
    if (error->limit_of) {
        ib_lua_set_text(L, "limit_of", error->limit_of);
    }
    ib_lua_set_number(L, "label", error->label);
    ib_lua_set_number(L, "position", error->position);
    ib_lua_set_number(L, "codepoint", error->codepoint);
    ib_lua_set_number(L, "condition", error->condition);
    ib_lua_set_number(L, "line", error->line);
    ib_lua_set_text(L, "rule", error->rule);
}

/* Pushes nil, the message and the detail, and returns 3. */
int ib_lua_fail(lua_State *L, const ib_error *error);

#endif
