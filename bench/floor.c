/* What the benchmarks compare with, and a measure of memory. */
#include <idn2.h>
#include <malloc.h>
#include <unicode/uidna.h>

#include "binding/lua_api.h"

enum { MAX_BYTES = 255 };

typedef struct {
    size_t size;
    char text[MAX_BYTES];
} counter;

static int next_string(lua_State *L) {
    counter *c = lua_touserdata(L, lua_upvalueindex(1));
    for (size_t i = c->size; i-- > 0 && ++c->text[i] > 'z';) {
        c->text[i] = 'a';
    }
    lua_pushlstring(L, c->text, c->size);
    return 1;
}

/* strings(size) -> an endless iterator that does nothing but push distinct strings */
static int strings(lua_State *L) {
    lua_Integer size = luaL_checkinteger(L, 1);
    luaL_argcheck(L, size > 0 && size <= MAX_BYTES, 1, "out of range");
    counter *c = lua_newuserdata(L, sizeof *c);
    c->size = (size_t)size;
    memset(c->text, 'a', c->size);
    lua_pushcclosure(L, next_string, 1);
    return 1;
}

/* register(ulabel) -> alabel, by idn2_register_u8 */
static int register_label(lua_State *L) {
    uint8_t *alabel = NULL;
    int status = idn2_register_u8((const uint8_t *)luaL_checkstring(L, 1), NULL, &alabel, 0);
    lua_pushstring(L, status == IDN2_OK ? (const char *)alabel : NULL);
    idn2_free(alabel);
    return 1;
}

static int convert_with_icu(lua_State *L, bool is_to_ascii) {
    static UIDNA *idna;
    UErrorCode status = U_ZERO_ERROR;
    if (!idna) {
        idna =
            uidna_openUTS46(UIDNA_USE_STD3_RULES | UIDNA_CHECK_BIDI | UIDNA_CHECK_CONTEXTJ |
                                UIDNA_NONTRANSITIONAL_TO_ASCII | UIDNA_NONTRANSITIONAL_TO_UNICODE,
                            &status);
    }
    size_t size;
    const char *name = luaL_checklstring(L, 1, &size);
    char out[4 * MAX_BYTES];
    UIDNAInfo info = UIDNA_INFO_INITIALIZER;
    int32_t written = (is_to_ascii ? uidna_nameToASCII_UTF8 : uidna_nameToUnicodeUTF8)(
        idna, name, (int32_t)size, out, sizeof out, &info, &status);
    if (U_FAILURE(status) || info.errors) {
        return 0;
    }
    lua_pushlstring(L, out, (size_t)written);
    return 1;
}

/* to_ascii(name) and to_unicode(name) -> name, by ICU's UTS 46 */
static int to_ascii(lua_State *L) {
    return convert_with_icu(L, true);
}

static int to_unicode(lua_State *L) {
    return convert_with_icu(L, false);
}

/* heap() -> bytes allocated and not yet freed, by Lua and by C */
static int heap(lua_State *L) {
    struct mallinfo2 info = mallinfo2();
    lua_pushinteger(L, (lua_Integer)info.uordblks + (lua_Integer)info.hblkhd);
    return 1;
}

IB_EXPORT int luaopen_floor(lua_State *L);

int luaopen_floor(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"strings", strings},   {"register", register_label}, {"heap", heap},
        {"to_ascii", to_ascii}, {"to_unicode", to_unicode},   {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
