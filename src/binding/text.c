/* What the readers of people's files need: encodings, addresses and the calendar. */
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

#include <arpa/inet.h>
#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <time.h>
#include <unistr.h>

#include "binding/core.h"
#include "binding/state.h"
#include "binding/userdata.h"

static const char decoder_type[] = "idnbundle.decoder";

typedef struct {
    iconv_t handle;
    bool is_open;
} decoder;

static int close_decoder(lua_State *L) {
    decoder *self = lua_touserdata(L, 1);
    if (self->is_open) {
        iconv_close(self->handle);
    }
    self->is_open = false;
    return 0;
}

/* decoder(encoding) -> a decoder to UTF-8, or nil if iconv does not know the encoding */
static int new_decoder(lua_State *L) {
    const char *encoding = luaL_checkstring(L, 1);
    decoder *self = ib_lua_new(L, decoder_type, sizeof *self);
    self->handle = iconv_open("UTF-8", encoding);
    self->is_open = (intptr_t)self->handle != -1;
    return self->is_open;
}

/* Converts all that it can, and returns errno or 0. With no bytes, iconv gives what it has kept. */
static int convert(iconv_t handle, char **bytes, size_t *size, luaL_Buffer *text) {
    int problem = E2BIG;
    while (problem == E2BIG) {
        char *out = luaL_prepbuffer(text);
        size_t room = LUAL_BUFFERSIZE;
        problem = iconv(handle, bytes, size, &out, &room) == (size_t)-1 ? errno : 0;
        luaL_addsize(text, LUAL_BUFFERSIZE - room);
    }
    return problem;
}

/* decoder:decode(bytes, is_last) -> the text, and the bytes of a character that the next piece must
 * complete; nil if they are not valid */
static int decode(lua_State *L) {
    const decoder *self = luaL_checkudata(L, 1, decoder_type);
    luaL_argcheck(L, self->is_open, 1, "the decoder has been collected");
    size_t size;
    char *bytes = (char *)ib_lua_check_text(L, 2, &size);
    bool is_last = lua_toboolean(L, 3);
    luaL_Buffer text;
    luaL_buffinit(L, &text);
    int problem = convert(self->handle, &bytes, &size, &text);
    if (is_last && !problem) {
        problem = convert(self->handle, NULL, NULL, &text);
    }
    if (problem && (problem != EINVAL || is_last)) {
        return 0;
    }
    luaL_pushresult(&text);
    lua_pushlstring(L, bytes, size);
    return 2;
}

/* trim(text) -> the text without spaces at either end, no-break and ideographic ones included */
static int trim(lua_State *L) {
    ib_scan text = ib_lua_check_scan(L, 1);
    ib_scan trimmed = ib_trim(text);
    lua_settop(L, 1);
    if (ib_scan_size(trimmed) < ib_scan_size(text)) {
        ib_lua_push_scan(L, trimmed);
    }
    return 1;
}

/* Control codes, and what changes the direction of text or breaks its line. */
static bool is_control(ucs4_t cp) {
    return cp < 0x20 || (cp >= 0x7F && cp < 0xA0) || cp == 0x061C || cp == 0x200E || cp == 0x200F ||
           (cp >= 0x2028 && cp <= 0x202E) || (cp >= 0x2066 && cp <= 0x2069);
}

/* Adds the text with its controls escaped, but for the bytes of `kept`, and with U+FFFD for what is
 * not UTF-8. */
static void add_printable(luaL_Buffer *out, ib_scan text, const char *kept) {
    const char *waiting = text.at; /* from here on, nothing has had to change */
    for (const char *at = text.at; at < text.end;) {
        ucs4_t cp = (uint8_t)*at;
        int size = cp < 0x80 ? 1 : u8_mbtoucr(&cp, (const uint8_t *)at, (size_t)(text.end - at));
        if (size > 0 && (!is_control(cp) || ib_is_among(*at, kept))) {
            at += size;
            continue;
        }
        char escape[sizeof "\\u10FFFF"] = "\xEF\xBF\xBD";
        if (size > 0) {
            (void)snprintf(escape, sizeof escape, cp < 0x100 ? "\\x%02X" : "\\u%04X", cp & 0xFFFF);
        }
        luaL_addlstring(out, waiting, (size_t)(at - waiting));
        luaL_addstring(out, escape);
        at += size > 0 ? size : 1;
        waiting = at;
    }
    luaL_addlstring(out, waiting, (size_t)(text.end - waiting));
}

/* printable(text, kept) -> the text as add_printable gives it */
static int printable(lua_State *L) {
    ib_scan text = ib_lua_check_scan(L, 1);
    const char *kept = luaL_optstring(L, 2, "");
    luaL_Buffer out;
    luaL_buffinit(L, &out);
    add_printable(&out, text, kept);
    luaL_pushresult(&out);
    return 1;
}

/* printable_line(...) -> a line of these texts, with tabs between them */
static int printable_line(lua_State *L) {
    int count = lua_gettop(L);
    luaL_Buffer out;
    luaL_buffinit(L, &out);
    for (int field = 1; field <= count; field++) {
        add_printable(&out, ib_lua_check_scan(L, field), "");
        luaL_addchar(&out, field < count ? '\t' : '\n');
    }
    luaL_pushresult(&out);
    return 1;
}

/* ip_address(text) -> the same text for every spelling of that address; nil if it is none */
static int ip_address(lua_State *L) {
    size_t size;
    const char *text = ib_lua_check_text(L, 1, &size);
    int family = strchr(text, ':') ? AF_INET6 : AF_INET;
    struct in6_addr address;
    char spelling[INET6_ADDRSTRLEN];
    if (strlen(text) != size || inet_pton(family, text, &address) != 1) {
        return 0;
    }
    lua_pushstring(L, inet_ntop(family, &address, spelling, sizeof spelling));
    return 1;
}

/* midnight(year, month, day) -> its seconds since 1970 in UTC; nil if there is no such day */
static int midnight(lua_State *L) {
    lua_Number year = luaL_checknumber(L, 1);
    lua_Number month = luaL_checknumber(L, 2);
    lua_Number day = luaL_checknumber(L, 3);
    if (!(year >= 0 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= 31)) {
        return 0;
    }
    struct tm date = {.tm_year = (int)year - 1900, .tm_mon = (int)month - 1, .tm_mday = (int)day};
    lua_pushinteger(L, timegm(&date));
    return date.tm_mday == (int)day;
}

void ib_lua_open_text(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", close_decoder}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"decode", decode}, {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"decoder", new_decoder},
        {"trim", trim},
        {"ip_address", ip_address},
        {"midnight", midnight},
        {"printable", printable},
        {"printable_line", printable_line},
        {NULL, NULL},
    };
    ib_lua_define(L, decoder_type, metamethods, methods, 0);
    lua_pop(L, 1);
    ib_lua_add_functions(L, functions);
}
