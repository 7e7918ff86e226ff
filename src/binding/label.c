/* The functions that prepare one label. */
#include "binding/label.h"

#include "binding/core.h"
#include "binding/failure.h"
#include "binding/raise.h"
#include "binding/state.h"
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

/* prepare(label, flags) -> ulabel, alabel */
static int prepare(lua_State *L) {
    ib_scan text = ib_lua_check_scan(L, 1);
    uint32_t flags = ib_lua_opt_flags(L, 2);
    ib_label label;
    ib_alabel alabel;
    ib_error error;
    if (!ib_prepare_forms(&ib_lua_workspace(L)->unicode, flags & IB_PROFILE_BITS,
                          flags & IB_LUA_EXACT, text.at, ib_scan_size(text), &label, &alabel,
                          &error)) {
        return ib_lua_fail(L, &error);
    }
    char ulabel[IB_LABEL_BYTES];
    ib_lua_push_like(L, 1,
                     (ib_scan){ulabel, ulabel + ib_utf8_encode(ulabel, label.cps, label.length)});
    ib_lua_push_like(L, 1, (ib_scan){alabel.text, alabel.text + alabel.size});
    return 2;
}

/* is_right_to_left(label, flags) -> boolean. The label need not be valid. */
static int is_right_to_left(lua_State *L) {
    ib_scan input = ib_lua_check_scan(L, 1);
    ib_unicode *unicode = &ib_lua_workspace(L)->unicode;
    ib_text text;
    ib_error error;
    bool is_rtl = ib_read_label(unicode, ib_lua_opt_flags(L, 2) & IB_PROFILE_BITS, false, input.at,
                                ib_scan_size(input), &text, &(bool){false}, &error) &&
                  ib_bidi_is_rtl(unicode, text.cps, text.length);
    if (!ib_unicode_ok(unicode, &error)) {
        return ib_lua_raise(L, &error);
    }
    lua_pushboolean(L, is_rtl);
    return 1;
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
        {"is_right_to_left", is_right_to_left},
        {"map", map},
        {NULL, NULL},
    };
    ib_lua_add_functions(L, functions);
}
