/* Code points: the functions on text that need not be a label. */
#include <unictype.h>
#include <uniname.h>
#include <uninorm.h>
#include <unistr.h>

#include "binding/core.h"
#include "binding/failure.h"
#include "binding/label.h"
#include "binding/raise.h"
#include "binding/state.h"
#include "formats/xml_leaves.h"
#include "idna/mapping.h"
#include "rules/properties.h"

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

/* character_name(codepoint) -> its name in Unicode, without the number that ends an ideograph's */
static int character_name(lua_State *L) {
    uint32_t cp = check_codepoint(L, 1);
    char name[UNINAME_MAX];
    if (unicode_character_name(cp, name)) {
        lua_pushstring(L, name);
    } else {
        lua_pushstring(L, uc_is_property_unified_ideograph(cp) ? "CJK UNIFIED IDEOGRAPH" : "");
    }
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

/* classify(codepoint) -> "valid" | "mapped" | "disallowed" under IDNA2008, script, general
 * category */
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
    const char *verdict = "disallowed";
    if (valid) {
        verdict = "valid";
    } else if (mapped) {
        verdict = "mapped";
    }
    lua_pushstring(L, verdict);
    lua_pushstring(L, script ? script->name : "Unknown");
    lua_pushstring(L, uc_general_category_name(uc_general_category(cp)));
    return 3;
}

/* script_code(name) -> the script's code in ISO 15924, or nil */
static int script_code(lua_State *L) {
    const char *name = luaL_checkstring(L, 1);
    const char *code = NULL;
    for (size_t i = 0; i < ib_script_count; i++) {
        if (strcmp(ib_scripts[i].name, name) == 0) {
            code = ib_scripts[i].code;
        }
    }
    lua_pushstring(L, code);
    return 1;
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

/* unicode_versions() -> libunistring's, libidn2's */
static int unicode_versions(lua_State *L) {
    lua_pushstring(L, ib_unicode_version());
    lua_pushstring(L, ib_libidn2_unicode_version(&ib_lua_workspace(L)->unicode));
    return 2;
}

/* xml_leaves(text) -> as formats/xml_leaves.h says */
static int xml_leaves(lua_State *L) {
    size_t size;
    const char *text = ib_lua_check_text(L, 1, &size);
    ib_error error;
    if (!ib_xml_leaves(text, size, &ib_lua_workspace(L)->output, &error)) {
        return ib_lua_fail(L, &error);
    }
    ib_lua_push_bytes(L);
    return 1;
}

void ib_lua_open_unicode(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"base_letter", base_letter},
        {"character", character},
        {"character_name", character_name},
        {"codepoints", codepoints},
        {"classify", classify},
        {"script_code", script_code},
        {"find_bad_utf8", find_bad_utf8},
        {"unicode_versions", unicode_versions},
        {"xml_leaves", xml_leaves},
        {NULL, NULL},
    };
    ib_lua_add_functions(L, functions);
}
