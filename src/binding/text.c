/* What the readers of people's files need: encodings, cells, addresses and the calendar. */
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

#include <arpa/inet.h>
#include <errno.h>
#include <iconv.h>
#include <time.h>

#include "binding/core.h"
#include "binding/fields.h"
#include "binding/state.h"
#include "binding/userdata.h"
#include "sheet/splitter.h"

static const char decoder_type[] = "idnbundle.decoder";

typedef struct {
    iconv_t handle;
    bool is_open;
} decoder;

static ib_scan check_scan(lua_State *L, int index) {
    size_t size;
    const char *text = ib_lua_check_text(L, index, &size);
    return (ib_scan){text, text + size};
}

static void push_scan(lua_State *L, ib_scan text) {
    lua_pushlstring(L, text.at, ib_scan_size(text));
}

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
    ib_scan text = check_scan(L, 1);
    ib_scan trimmed = ib_trim(text);
    lua_settop(L, 1);
    if (ib_scan_size(trimmed) < ib_scan_size(text)) {
        push_scan(L, trimmed);
    }
    return 1;
}

/* count_lines(text) -> the number of line breaks in it */
static int count_lines(lua_State *L) {
    lua_Integer count = 0;
    for (ib_scan text = check_scan(L, 1); text.at < text.end;) {
        if (*text.at == '\n' || *text.at == '\r') {
            count += ib_take_line_break(&text);
        } else {
            text.at++;
        }
    }
    lua_pushinteger(L, count);
    return 1;
}

/* Pushes the cell's text, and returns whether there is any. */
static bool push_cell(lua_State *L, const ib_raw_cell *cell) {
    size_t spare_size = ib_cell_spare_size(cell);
    ib_scan text = ib_cell_text(cell, spare_size ? lua_newuserdata(L, spare_size) : NULL);
    push_scan(L, text);
    if (spare_size) {
        lua_remove(L, -2);
    }
    return text.at < text.end;
}

/* Whether a cell of several lines has the separator after its first, as if it held more rows. */
static bool looks_like_rows(const ib_raw_cell *cell, char separator) {
    ib_scan rest = cell->text;
    while (cell->line_breaks > 0 && !ib_take_line_break(&rest)) {
        rest.at++;
    }
    return cell->line_breaks > 0 && ib_has_any(rest, (const char[]){separator, '\0'});
}

/* split_row(text, at, line, separator) -> the cells of the row that starts there, or false if they
 * are all empty; then the place and the line where the next starts. If a quote is not closed: nil,
 * `at`, and the quote's line. See idnbundle.Cells in text/csv.lua. */
static int split_row(lua_State *L) {
    ib_scan text = check_scan(L, 1);
    lua_Integer at = luaL_checkinteger(L, 2);
    lua_Integer line = luaL_checkinteger(L, 3);
    ib_dialect dialect = {.separator = *luaL_optstring(L, 4, "")};
    luaL_argcheck(L, at >= 1 && (size_t)at <= ib_scan_size(text), 2, "outside the text");
    ib_scan rest = {text.at + at - 1, text.end};
    lua_createtable(L, dialect.separator ? 4 : 1, 0);
    bool is_filled = false;
    ib_raw_cell cell = {0};
    for (int count = 1; !cell.ends_row; count++) {
        ib_take_cell(&rest, dialect, &cell);
        if (cell.quoting == IB_UNCLOSED) {
            lua_pushnil(L);
            lua_pushinteger(L, at);
            lua_pushinteger(L, line);
            return 3;
        }
        is_filled |= push_cell(L, &cell);
        lua_rawseti(L, -2, count);
        line += cell.line_breaks;
        ib_lua_set_flag(L, "stray_quote", cell.quoting == IB_STRAY_QUOTE);
        ib_lua_set_number(L, "last_line", looks_like_rows(&cell, dialect.separator) ? line : 0);
    }
    ib_take_line_break(&rest);
    if (!is_filled) {
        lua_pushboolean(L, false);
    }
    lua_pushinteger(L, rest.at - text.at + 1);
    lua_pushinteger(L, line + 1);
    return 3;
}

static void add_cell(luaL_Buffer *line, ib_scan text) {
    bool is_quoted = ib_has_any(text, "\",;\t\r\n|");
    if (is_quoted) {
        luaL_addchar(line, '"');
    }
    if (ib_needs_apostrophe(text)) {
        luaL_addchar(line, '\'');
    }
    for (; text.at < text.end; text.at++) {
        if (*text.at == '"') {
            luaL_addchar(line, '"');
        }
        luaL_addchar(line, *text.at);
    }
    if (is_quoted) {
        luaL_addchar(line, '"');
    }
}

/* join_row(cells) -> one line of RFC 4180 that split_row reads back, and no spreadsheet runs */
static int join_row(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    size_t count = lua_rawlen(L, 1);
    luaL_Buffer line;
    luaL_buffinit(L, &line);
    for (size_t i = 1; i <= count; i++) {
        lua_rawgeti(L, 1, (int)i);
        ib_scan text = check_scan(L, -1);
        lua_pop(L, 1); /* the table keeps it */
        if (i > 1) {
            luaL_addchar(&line, ',');
        }
        add_cell(&line, text);
    }
    luaL_addstring(&line, "\r\n");
    luaL_pushresult(&line);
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
        {"decoder", new_decoder}, {"trim", trim},         {"count_lines", count_lines},
        {"split_row", split_row}, {"join_row", join_row}, {"ip_address", ip_address},
        {"midnight", midnight},   {NULL, NULL},
    };
    ib_lua_define(L, decoder_type, metamethods, methods, 0);
    lua_pop(L, 1);
    ib_lua_add_functions(L, functions);
}
