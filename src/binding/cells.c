/* Delimited text, for lists, manifests and imports. lua/idnbundle/text/csv.lua feeds it. */
#include "binding/core.h"
#include "binding/fields.h"
#include "binding/state.h"
#include "sheet/splitter.h"

/* count_lines(text) -> the number of line breaks in it */
static int count_lines(lua_State *L) {
    lua_Integer count = 0;
    for (ib_scan text = ib_lua_check_scan(L, 1); text.at < text.end;) {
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
    ib_lua_push_scan(L, text);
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
    ib_scan text = ib_lua_check_scan(L, 1);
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

/* Whether a cell is among the keys of the table at `index`, as it stands or, if it is ASCII with no
 * dot, as its letters and digits in lower case. */
static bool is_listed(lua_State *L, int index, ib_scan cell) {
    char word[IB_MAX_LABEL];
    size_t size = 0;
    for (const char *at = cell.at; at < cell.end; at++) {
        if (*at == '.' || *at & 0x80 || size == sizeof word) {
            size = 0;
            break;
        }
        word[size] = (char)(*at | 0x20);
        size += ib_is_letter(*at) || ib_is_digit(*at);
    }
    lua_pushlstring(L, size ? word : cell.at, size ? size : ib_scan_size(cell));
    lua_rawget(L, index);
    bool is_there = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return is_there;
}

/* Takes a row, if it is on one line, has no quotes, is no comment, and has one word in the column.
 */
static bool take_ordinary_row(ib_scan *text, ib_dialect dialect, lua_Integer column,
                              ib_scan *word) {
    bool is_ordinary = ib_peek(*text, 0) != '#';
    ib_raw_cell cell = {0};
    word->at = word->end = NULL;
    for (lua_Integer count = 1; is_ordinary && !cell.ends_row; count++) {
        ib_take_cell(text, dialect, &cell);
        is_ordinary = cell.quoting == IB_BARE;
        if (count == column) {
            *word = cell.text;
        }
    }
    for (const char *at = word->at; at < word->end; at++) {
        is_ordinary &= (uint8_t)*at > ',' && *at != ';' && *at != '|';
    }
    return is_ordinary && word->at < word->end &&
           ib_scan_size(ib_trim(*word)) == ib_scan_size(*word) && ib_take_line_break(text);
}

/* split_run(text, at, separator, column, unusual) -> the cells of one column in the ordinary rows
 * from there on, and the place after those. They have a line each. A cell that is listed in
 * `unusual` ends the run, and its last two rows are left out, since they may be a list's last. */
static int split_run(lua_State *L) {
    enum { LEFT_OUT = 2, MOST = 1000 };
    ib_scan text = ib_lua_check_scan(L, 1);
    lua_Integer at = luaL_checkinteger(L, 2);
    ib_dialect dialect = {.separator = *luaL_optstring(L, 3, "")};
    lua_Integer column = luaL_checkinteger(L, 4);
    luaL_argcheck(L, at >= 1 && (size_t)at <= ib_scan_size(text), 2, "outside the text");
    const char *starts[MOST + 1];
    starts[0] = text.at + at - 1;
    ib_scan words[MOST];
    int count = 0;
    for (ib_scan rest = {starts[0], text.end};
         count < MOST && rest.at < rest.end &&
         take_ordinary_row(&rest, dialect, column, &words[count]) &&
         !(lua_istable(L, 5) && is_listed(L, 5, words[count]));) {
        starts[++count] = rest.at;
    }
    if (count <= LEFT_OUT) {
        return 0;
    }
    count -= LEFT_OUT;
    lua_createtable(L, count, 1);
    for (int i = 0; i < count; i++) {
        ib_lua_push_scan(L, words[i]);
        lua_rawseti(L, -2, i + 1);
    }
    lua_pushinteger(L, starts[count] - text.at + 1);
    return 2;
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
        ib_scan text = ib_lua_check_scan(L, -1);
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

void ib_lua_open_cells(lua_State *L) {
    static const luaL_Reg functions[] = {{"count_lines", count_lines},
                                         {"split_row", split_row},
                                         {"split_run", split_run},
                                         {"join_row", join_row},
                                         {NULL, NULL}};
    ib_lua_add_functions(L, functions);
}
