/* Single labels, and text. */
#include "binding/label.h"

#include <errno.h>
#include <uniconv.h>
#include <unictype.h>
#include <uninorm.h>
#include <unistr.h>

#include "binding/core.h"
#include "binding/failure.h"
#include "binding/raise.h"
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

static uint32_t check_codepoint(lua_State *L, int index) {
    lua_Integer cp = luaL_checkinteger(L, index);
    luaL_argcheck(L, cp > 0 && cp <= IB_LAST_CODEPOINT && ib_is_character((uint32_t)cp), index,
                  "not a Unicode character");
    return (uint32_t)cp;
}

/* character(codepoint) -> text */
static int character(lua_State *L) {
    ib_lua_push_cps(L, (uint32_t[]){check_codepoint(L, 1)}, 1);
    return 1;
}

/* base_letter(codepoint) -> the code point without its accents; 0 if it is only an accent */
static int base_letter(lua_State *L) {
    uint32_t cp = check_codepoint(L, 1);
    ucs4_t parts[UC_DECOMPOSITION_MAX_LENGTH];
    while (uc_canonical_decomposition(cp, parts) == 2 && uc_combining_class(parts[1]) != 0) {
        cp = parts[0];
    }
    lua_pushinteger(L, uc_combining_class(cp) == 0 ? cp : 0);
    return 1;
}

/* codepoints(text) -> list. A bad byte reads as U+FFFD. */
static int codepoints(lua_State *L) {
    size_t size;
    const uint8_t *text = (const uint8_t *)ib_lua_check_text(L, 1, &size);
    lua_newtable(L);
    int count = 0;
    for (size_t at = 0; at < size;) {
        ucs4_t cp;
        at += (size_t)u8_mbtouc(&cp, text + at, size - at);
        lua_pushinteger(L, cp);
        lua_rawseti(L, -2, ++count);
    }
    return 1;
}

/* classify(codepoint) -> "valid" | "mapped" | "disallowed" under IDNA2008, script */
static int classify(lua_State *L) {
    uint32_t cp = check_codepoint(L, 1);
    ib_unicode *unicode = &ib_lua_workspace(L)->unicode;
    ib_text text;
    text.length = 1;
    text.cps[0] = cp;
    bool valid = ib_codepoint_flags(unicode, cp) & IB_CP_VALID;
    bool mapped = !valid && ib_map(unicode, &text) && (text.length != 1 || text.cps[0] != cp);
    ib_error error;
    if (!ib_unicode_ok(unicode, &error)) {
        return ib_lua_raise_with_prefix(L, "", &error);
    }
    const uc_script_t *script = uc_script(cp);
    lua_pushstring(L, valid ? "valid" : mapped ? "mapped" : "disallowed");
    lua_pushstring(L, script ? script->name : "Unknown");
    return 2;
}

/* find_bad_utf8(text) -> the index of the first bad byte, or nil */
static int find_bad_utf8(lua_State *L) {
    size_t size;
    const uint8_t *text = (const uint8_t *)ib_lua_check_text(L, 1, &size);
    /* Tables are megabytes of ASCII, which is passed over a word at a time. */
    size_t at = 0;
    for (uint64_t word; size - at >= sizeof word; at += sizeof word) {
        memcpy(&word, text + at, sizeof word);
        if (word & 0x8080808080808080U) {
            break;
        }
    }
    const uint8_t *bad = u8_check(text + at, size - at);
    if (!bad) {
        return 0;
    }
    lua_pushinteger(L, bad - text + 1);
    return 1;
}

/* to_utf8(bytes, encoding) -> text | nil, "bytes" | "encoding" | "memory" */
static int to_utf8(lua_State *L) {
    size_t size;
    const char *bytes = ib_lua_check_text(L, 1, &size);
    const char *encoding = luaL_checkstring(L, 2);
    size_t length = 0;
    uint8_t *text =
        u8_conv_from_encoding(encoding, iconveh_error, bytes, size, NULL, NULL, &length);
    if (!text) {
        const char *cause = errno == EILSEQ ? "bytes" : errno == ENOMEM ? "memory" : "encoding";
        lua_pushnil(L);
        lua_pushstring(L, cause);
        return 2;
    }
    ib_bytes *owner = &ib_lua_workspace(L)->bytes;
    free(owner->items);
    *owner = (ib_bytes){(char *)text, length, length};
    ib_lua_push_bytes(L);
    ib_release(owner);
    return 1;
}

/* unicode_versions() -> libunistring's, libidn2's */
static int unicode_versions(lua_State *L) {
    lua_pushstring(L, ib_unicode_version());
    lua_pushstring(L, ib_libidn2_unicode_version(&ib_lua_workspace(L)->unicode));
    return 2;
}

void ib_lua_open_label(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"prepare", prepare},
        {"inspect", inspect},
        {"map", map},
        {"base_letter", base_letter},
        {"character", character},
        {"codepoints", codepoints},
        {"classify", classify},
        {"find_bad_utf8", find_bad_utf8},
        {"to_utf8", to_utf8},
        {"unicode_versions", unicode_versions},
        {NULL, NULL},
    };
    ib_lua_add_functions(L, functions);
}
