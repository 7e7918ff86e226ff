/* The functions that prepare or inspect one label. */
#include "binding/label.h"

#include "binding/core.h"
#include "binding/failure.h"
#include "binding/fields.h"
#include "binding/state.h"
#include "idna/alabel.h"
#include "idna/bidi.h"

uint32_t ib_lua_opt_flags(lua_State *L, int index) {
    return (uint32_t)luaL_optinteger(L, index, 0) & (IB_PROFILE_BITS | IB_LUA_EXACT);
}

bool ib_lua_label(lua_State *L, int index, uint32_t flags, ib_label *label, ib_error *error) {
    size_t size;
    const char *text = ib_lua_check_text(L, index, &size);
    return ib_prepare(&ib_lua_workspace(L)->unicode, flags & IB_PROFILE_BITS, flags & IB_LUA_EXACT,
                      text, size, label, error);
}

void ib_lua_push_cps(lua_State *L, const uint32_t *cps, size_t length) {
    char text[IB_LABEL_BYTES];
    lua_pushlstring(L, text, ib_utf8_encode(text, cps, length));
}

static void push_forms(lua_State *L, const ib_label *label) {
    char alabel[IB_MAX_LABEL];
    ib_lua_push_cps(L, label->cps, label->length);
    lua_pushlstring(L, alabel, ib_alabel_encode(label->cps, label->length, alabel));
}

/* prepare(label, flags) -> ulabel, alabel */
static int prepare(lua_State *L) {
    ib_label label;
    ib_error error;
    if (!ib_lua_label(L, 1, ib_lua_opt_flags(L, 2), &label, &error)) {
        return ib_lua_fail(L, &error);
    }
    push_forms(L, &label);
    return 2;
}

/* inspect(label, flags) -> { is_alabel, is_rtl }, then the failure if it breaks the Bidi rule.
 * The label need not be valid otherwise. */
static int inspect(lua_State *L) {
    size_t size;
    const char *input = ib_lua_check_text(L, 1, &size);
    ib_profile profile = ib_lua_opt_flags(L, 2) & IB_PROFILE_BITS;
    ib_unicode *unicode = &ib_lua_workspace(L)->unicode;
    ib_text text;
    ib_error error;
    bool is_alabel;
    bool read = ib_read_label(unicode, profile, false, input, size, &text, &is_alabel, &error);
    bool is_rtl = read && ib_bidi_is_rtl(unicode, text.cps, text.length);
    bool passes = read && ib_bidi_check(unicode, text.cps, text.length, &error);
    if (!ib_unicode_ok(unicode, &error) || !read) {
        return ib_lua_fail(L, &error);
    }
    lua_createtable(L, 0, 2);
    ib_lua_set_flag(L, "is_alabel", is_alabel);
    ib_lua_set_flag(L, "is_rtl", is_rtl);
    if (passes) {
        return 1;
    }
    ib_lua_fail(L, &error);
    lua_remove(L, -3);
    return 3;
}

/* map(label) -> the label as IDNA2008 reads it, valid or not: mapped, and with no Punycode */
static int map(lua_State *L) {
    size_t size;
    const char *input = ib_lua_check_text(L, 1, &size);
    ib_unicode *unicode = &ib_lua_workspace(L)->unicode;
    ib_text text;
    ib_error error;
    bool read = ib_read_label(unicode, 0, false, input, size, &text, &(bool){false}, &error);
    if (!ib_unicode_ok(unicode, &error) || !read) {
        return ib_lua_fail(L, &error);
    }
    char utf8[IB_MAX_NAME_BYTES * IB_UTF8_MAX];
    lua_pushlstring(L, utf8, ib_utf8_encode(utf8, text.cps, text.length));
    return 1;
}

void ib_lua_open_label(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"prepare", prepare},
        {"inspect", inspect},
        {"map", map},
        {NULL, NULL},
    };
    ib_lua_add_functions(L, functions);
}
