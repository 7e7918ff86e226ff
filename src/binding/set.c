/* The set type. lua/idnbundle/label/set.lua adds the methods that are better written in Lua. */
#include "binding/set.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>

#include "binding/core.h"
#include "binding/failure.h"
#include "binding/label.h"
#include "binding/raise.h"
#include "binding/state.h"
#include "binding/userdata.h"
#include "set/algebra.h"
#include "set/encoding.h"
#include "set/nearest.h"
#include "set/walk.h"

static const char type[] = "idnbundle.set";

ib_set **ib_lua_new_set(lua_State *L) {
    return ib_lua_new(L, type, sizeof(ib_set *));
}

ib_set *ib_lua_check_set(lua_State *L, int index) {
    ib_set **box = luaL_checkudata(L, index, type);
    luaL_argcheck(L, *box, index, "the set has been collected");
    return *box;
}

int ib_lua_return_set(lua_State *L, const ib_set *set, const ib_error *error) {
    if (!set) {
        return ib_lua_fail(L, error);
    }
    ib_lua_report_memory(L, ib_set_bytes(set));
    return 1;
}

static int collect(lua_State *L) {
    ib_set **box = lua_touserdata(L, 1);
    free(*box);
    *box = NULL;
    return 0;
}

/* Adds the label at the top to those that ib_set_from_labels will be given. */
static bool add_label(lua_State *L, uint32_t flags, ib_words *labels, ib_error *error) {
    ib_label label;
    if (!ib_lua_label(L, -1, flags, &label, error)) {
        return false;
    }
    return (ib_append(labels, label.cps, label.length) && ib_push(labels, 0)) ||
           ib_fail_memory(error);
}

/* set(labels, flags) -> set | the failure, and the index of the label at fault */
static int from_list(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    uint32_t flags = ib_lua_opt_flags(L, 2);
    size_t count = lua_rawlen(L, 1);
    ib_set **box = ib_lua_new_set(L);
    ib_workspace *workspace = ib_lua_workspace(L);
    ib_words *labels = &workspace->codepoints;
    ib_error error;
    labels->count = 0;
    for (int i = 1; (size_t)i <= count; i++) {
        lua_rawgeti(L, 1, i);
        if (lua_type(L, -1) != LUA_TSTRING) {
            return luaL_error(L, "label %d of the list is a %s value", i, luaL_typename(L, -1));
        }
        if (!add_label(L, flags, labels, &error)) {
            ib_lua_fail(L, &error);
            lua_pushinteger(L, i);
            return 4;
        }
        lua_pop(L, 1);
    }
    *box = ib_set_from_labels(&workspace->builder, &workspace->meter, labels->items, count,
                              flags & IB_PROFILE_BITS, &error);
    return ib_lua_return_set(L, *box, &error);
}

/* An operator has one result, so it cannot return a failure; it raises. */
static int combine(lua_State *L, ib_operation operation) {
    const ib_set *a = ib_lua_check_set(L, 1);
    const ib_set *b = ib_lua_check_set(L, 2);
    if (a->node_count == 0 || b->node_count == 0) {
        bool gives_a = true;
        if (operation == IB_UNION) {
            gives_a = a->node_count > 0;
        } else if (operation == IB_INTERSECTION) {
            gives_a = a->node_count == 0;
        }
        lua_pushvalue(L, gives_a ? 1 : 2);
        return 1;
    }
    if ((a->profile ^ b->profile) & ~(ib_profile)IB_EXISTING) {
        return luaL_error(L, "cannot combine sets that were made with different IDNA options");
    }
    ib_set **box = ib_lua_new_set(L);
    ib_error error;
    ib_workspace *workspace = ib_lua_workspace(L);
    *box = ib_set_combine(&workspace->builder, &workspace->meter, operation, ib_lua_check_set(L, 1),
                          ib_lua_check_set(L, 2), &error);
    if (!*box) {
        return ib_lua_raise(L, &error);
    }
    return ib_lua_return_set(L, *box, &error);
}

static int unite(lua_State *L) {
    return combine(L, IB_UNION);
}

static int intersect(lua_State *L) {
    return combine(L, IB_INTERSECTION);
}

static int subtract(lua_State *L) {
    return combine(L, IB_DIFFERENCE);
}

/* set:contains(label) -> boolean. What is not a valid label is in no set. */
static int contains(lua_State *L) {
    const ib_set *set = ib_lua_check_set(L, 1);
    ib_label label;
    ib_error error;
    bool valid = ib_lua_label(L, 2, set->profile, &label, &error);
    if (!valid && error.code == IB_ERROR_MEMORY) {
        return ib_lua_raise(L, &error);
    }
    lua_pushboolean(L, valid && ib_set_contains(set, &label));
    return 1;
}

/* For a caller that has no use for a cursor: a walk that is paused has failed. */
static ib_walk_result step_or_fail(ib_workspace *workspace, ib_walk *walk, ib_error *error) {
    ib_walk_result result = ib_walk_step(&workspace->unicode, &workspace->meter, walk, error);
    if (result == IB_WALK_PAUSED) {
        (void)ib_meter_fail(&workspace->meter, error);
        return IB_WALK_FAILED;
    }
    return result;
}

static int is_empty(lua_State *L) {
    ib_set *set = ib_lua_check_set(L, 1);
    ib_workspace *workspace = ib_lua_workspace(L);
    ib_walk walk;
    ib_error error;
    if (!ib_walk_start(&workspace->unicode, &workspace->meter, &walk, set, NULL, false, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_walk_result result = step_or_fail(workspace, &walk, &error);
    if (result == IB_WALK_FAILED) {
        return ib_lua_fail(L, &error);
    }
    lua_pushboolean(L, result == IB_WALK_END);
    return 1;
}

size_t ib_lua_opt_budget(lua_State *L, int index) {
    double budget = luaL_optnumber(L, index, INFINITY);
    return budget < 0x1p53 ? (size_t)fmax(budget, 0) : SIZE_MAX;
}

static int push_count(lua_State *L, size_t budget) {
    ib_set *set = ib_lua_check_set(L, 1);
    double n;
    bool exact;
    ib_error error;
    ib_workspace *workspace = ib_lua_workspace(L);
    if (!ib_set_count(&workspace->unicode, &workspace->meter, set, budget, &n, &exact, &error)) {
        return ib_lua_fail(L, &error);
    }
    if (n < 0x1p53 && n < (double)PTRDIFF_MAX) {
        lua_pushinteger(L, (lua_Integer)n);
    } else {
        lua_pushnumber(L, n);
    }
    lua_pushboolean(L, exact);
    return 2;
}

/* set:count() -> n, exact */
static int count(lua_State *L) {
    return push_count(L, SIZE_MAX);
}

/* count_within(set, budget) -> n, exact */
static int count_within(lua_State *L) {
    return push_count(L, ib_lua_opt_budget(L, 2));
}

typedef struct {
    ib_walk walk;
    ib_set *const *box; /* kept alive by an upvalue, though a finaliser may have emptied it */
    double remaining;
} iterator;

static int next_label(lua_State *L) {
    iterator *it = lua_touserdata(L, lua_upvalueindex(2));
    if (!*it->box) {
        return luaL_error(L, "the set has been collected");
    }
    ib_error error;
    ib_walk *walk = &it->walk;
    ib_walk_result result = IB_WALK_END;
    if (it->remaining >= 1) {
        result = step_or_fail(ib_lua_workspace(L), walk, &error);
    }
    if (result == IB_WALK_FAILED) {
        return ib_lua_raise(L, &error);
    }
    it->remaining--;
    if (result == IB_WALK_END) {
        lua_pushnil(L);
    } else {
        size_t size;
        const char *text = ib_walk_text(walk, &size);
        lua_pushlstring(L, text, size);
    }
    return 1;
}

/* The cursor of a paused walk may be text that mapping would change, and so move. It is written as
 * its code points in hexadecimal, each after a dot, with which no label starts. */
static void push_exact_cursor(lua_State *L, const ib_label *place) {
    char text[IB_MAX_LABEL * sizeof ".10ffff"];
    size_t size = 0;
    for (size_t i = 0; i < place->length; i++) {
        size += (size_t)snprintf(text + size, sizeof text - size, ".%x", (unsigned)place->cps[i]);
    }
    lua_pushlstring(L, text, size);
}

static bool read_exact_cursor(const char *text, size_t size, ib_label *place) {
    const char *end = text + size;
    for (place->length = 0; text < end && place->length < IB_MAX_LABEL;) {
        char *after;
        if (text[0] != '.' || !isxdigit((unsigned char)text[1])) {
            return false;
        }
        unsigned long cp = strtoul(text + 1, &after, 16);
        if (cp > IB_LAST_CODEPOINT) {
            return false;
        }
        place->cps[place->length++] = (uint32_t)cp;
        text = after;
    }
    return text == end;
}

/* A cursor only marks a place in the order, so it need not be a valid label. */
static bool read_cursor(lua_State *L, int index, ib_profile profile, ib_label *cursor,
                        ib_error *error) {
    size_t size;
    const char *input = ib_lua_check_text(L, index, &size);
    ib_unicode *unicode = &ib_lua_workspace(L)->unicode;
    if (read_exact_cursor(input, size, cursor)) {
        return true;
    }
    if (profile & IB_EXISTING && size > 0) {
        return ib_prepare(unicode, profile, false, input, size, cursor, error);
    }
    ib_text text;
    text.length = 0;
    bool read = ib_read_label(unicode, profile, false, input, size, &text, &(bool){false}, error);
    if (!ib_unicode_ok(unicode, error) || !read) {
        return false;
    }
    cursor->length = text.length < IB_MAX_LABEL ? text.length : IB_MAX_LABEL;
    memcpy(cursor->cps, text.cps, cursor->length * sizeof *text.cps);
    return true;
}

/* The arguments start: set, wants_alabels, after. */
static bool start_walk(lua_State *L, ib_walk *walk, ib_error *error) {
    ib_set *set = ib_lua_check_set(L, 1);
    ib_label cursor;
    cursor.length = 0;
    ib_workspace *workspace = ib_lua_workspace(L);
    return (lua_isnoneornil(L, 3) || read_cursor(L, 3, set->profile, &cursor, error)) &&
           ib_walk_start(&workspace->unicode, &workspace->meter, walk, set, &cursor,
                         lua_toboolean(L, 2), error);
}

/* iterate(set, wants_alabels, after, limit) -> iterator */
static int iterate(lua_State *L) {
    lua_settop(L, 4);
    double limit = luaL_optnumber(L, 4, 0x1p1000);
    lua_pushvalue(L, lua_upvalueindex(1));
    iterator *it = lua_newuserdata(L, sizeof *it);
    it->box = lua_touserdata(L, 1);
    it->remaining = limit;
    ib_error error;
    if (!start_walk(L, &it->walk, &error)) {
        return ib_lua_fail(L, &error);
    }
    lua_pushvalue(L, 1);
    lua_pushcclosure(L, next_label, 3);
    return 1;
}

/* join(set, wants_alabels, after, limit, separator, budget) -> the labels as one string, then
 * whether there are more; or then a cursor, if the walk was paused; or then a failure. LuaJIT
 * cannot compile a loop that calls C, so a page is made in one call. */
static int join(lua_State *L) {
    double limit = luaL_checknumber(L, 4);
    size_t gap;
    const char *separator = ib_lua_check_text(L, 5, &gap);
    ib_workspace *workspace = ib_lua_workspace(L);
    ib_bytes *out = &workspace->output;
    ib_walk walk;
    ib_error error;
    ib_walk_result result = IB_WALK_LABEL;
    if (!start_walk(L, &walk, &error)) {
        result = IB_WALK_FAILED;
    }
    walk.budget = ib_lua_opt_budget(L, 6);
    out->count = 0;
    for (size_t count = 0; result == IB_WALK_LABEL; count++) {
        result = ib_walk_step(&workspace->unicode, &workspace->meter, &walk, &error);
        if (result != IB_WALK_LABEL || !((double)count < limit) || count == IB_MAX_WALK) {
            break;
        }
        size_t size;
        const char *text = ib_walk_text(&walk, &size);
        size_t lead = count ? gap : 0;
        if (!ib_append(out, separator, lead) || !ib_append(out, text, size)) {
            (void)ib_fail_memory(&error);
            result = IB_WALK_FAILED;
        }
    }
    ib_lua_push_bytes(L);
    if (result == IB_WALK_FAILED) {
        return 1 + ib_lua_fail(L, &error);
    }
    if (result == IB_WALK_PAUSED) {
        push_exact_cursor(L, &walk.label);
    } else {
        lua_pushboolean(L, result == IB_WALK_LABEL);
    }
    return 2;
}

/* nearest(set, label, count, budget) -> the labels as one string with a dot after each, then
 * whether the search ran out of work before it had them all */
static int nearest(lua_State *L) {
    ib_set *set = ib_lua_check_set(L, 1);
    double count = luaL_checknumber(L, 3);
    ib_workspace *workspace = ib_lua_workspace(L);
    ib_label label;
    ib_error error;
    ib_nearest_request request = {set, &label, count >= 1 ? (size_t)fmin(count, IB_MAX_WALK) : 0,
                                  ib_lua_opt_budget(L, 4)};
    bool cut_short;
    if (!read_cursor(L, 2, set->profile, &label, &error) ||
        !ib_set_nearest(&workspace->unicode, &workspace->meter, &request, &workspace->output,
                        &cut_short, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_lua_push_bytes(L);
    lua_pushboolean(L, cut_short);
    return 2;
}

/* set:characters() -> every character of its labels, as one string */
static int characters(lua_State *L) {
    const ib_set *set = ib_lua_check_set(L, 1);
    ib_workspace *workspace = ib_lua_workspace(L);
    ib_words *cps = &workspace->codepoints;
    ib_error error;
    workspace->output.count = 0;
    if (!ib_set_alphabet(set, cps, &error) ||
        !(ib_reserve(&workspace->output, cps->count * IB_UTF8_MAX) || ib_fail_memory(&error))) {
        return ib_lua_fail(L, &error);
    }
    workspace->output.count = ib_utf8_encode(workspace->output.items, cps->items, cps->count);
    ib_lua_push_bytes(L);
    return 1;
}

static int encode(lua_State *L) {
    const ib_set *set = ib_lua_check_set(L, 1);
    ib_error error;
    if (!ib_set_encode(set, &ib_lua_workspace(L)->output, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_lua_push_bytes(L);
    return 1;
}

static int decode(lua_State *L) {
    size_t size;
    const char *bytes = ib_lua_check_text(L, 1, &size);
    ib_set **box = ib_lua_new_set(L);
    ib_error error;
    *box = ib_set_decode(bytes, size, &error);
    return ib_lua_return_set(L, *box, &error);
}

/* locate(ulabel, encoded...) -> the index of the first set that holds the label, or false.
 * The label is already prepared. Spares a zone's checks from making Lua objects. */
static int locate(lua_State *L) {
    size_t size;
    const char *text = ib_lua_check_text(L, 1, &size);
    uint32_t cps[IB_LABEL_BYTES];
    ib_label label;
    if (size > IB_LABEL_BYTES || !ib_utf8_decode(text, size, cps, &label.length) ||
        label.length > IB_MAX_LABEL) {
        return luaL_argerror(L, 1, "not a prepared label");
    }
    memcpy(label.cps, cps, label.length * sizeof *cps);
    for (int i = 2; i <= lua_gettop(L); i++) {
        ib_error error;
        const char *bytes = luaL_checklstring(L, i, &size);
        ib_set *set = ib_set_decode(bytes, size, &error);
        if (!set) {
            return ib_lua_fail(L, &error);
        }
        bool found = ib_set_contains(set, &label);
        free(set);
        if (found) {
            lua_pushinteger(L, i - 1);
            return 1;
        }
    }
    lua_pushboolean(L, false);
    return 1;
}

/* flags_of(value) -> the IDNA options of a set, or nil for anything else */
static int flags_of(lua_State *L) {
    if (!luaL_testudata(L, 1, type)) {
        lua_pushnil(L);
        return 1;
    }
    lua_pushinteger(L, ib_lua_check_set(L, 1)->profile);
    return 1;
}

void ib_lua_open_set(lua_State *L) {
    static const luaL_Reg metamethods[] = {
        {"__gc", collect},   {"__add", unite}, {"__mul", intersect},
        {"__sub", subtract}, {NULL, NULL},
    };
    static const luaL_Reg methods[] = {
        {"contains", contains},     {"is_empty", is_empty}, {"count", count},
        {"characters", characters}, {"encode", encode},     {NULL, NULL},
    };
    static const luaL_Reg functions[] = {
        {"set", from_list},     {"count_within", count_within},
        {"decode_set", decode}, {"iterate", iterate},
        {"join", join},         {"locate", locate},
        {"nearest", nearest},   {"flags_of", flags_of},
        {NULL, NULL},
    };
    ib_lua_define(L, type, metamethods, methods, 1);
    lua_setfield(L, -3, "set_methods");
    ib_lua_add_functions(L, functions);
}
