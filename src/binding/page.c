/* idnbundle.page: the text of a web page. It is a module of its own so that only programs that read
 * one load libxml2. */
#include "page/page.h"

#include <libxml/parser.h>

#include "binding/failure.h"
#include "binding/userdata.h"

static const char type[] = "idnbundle.page";

static int release(lua_State *L) {
    ib_page_release(lua_touserdata(L, 1));
    return 0;
}

/* read(html) -> the text, the link of each row by its place in that, and the place where the first
 * table ends, or 0. See page/page.h. */
static int read_page(lua_State *L) {
    size_t size;
    const char *html = ib_lua_check_text(L, 1, &size);
    ib_page *page = ib_lua_new(L, type, sizeof *page);
    ib_error error;
    if (!ib_read_page(page, html, size, &error)) {
        lua_pushnil(L);
        ib_lua_push_failure(L, &error);
        return 3;
    }
    lua_pushlstring(L, page->text.count ? page->text.items : "", page->text.count);
    lua_newtable(L);
    for (size_t i = 0; i < page->links.count; i++) {
        lua_pushstring(L, page->targets.items + page->links.items[i].target);
        lua_rawseti(L, -2, (int)page->links.items[i].row + 1);
    }
    lua_pushinteger(L, (lua_Integer)page->first_table_end);
    ib_page_release(page);
    return 3;
}

IB_EXPORT int luaopen_idnbundle_page(lua_State *L);

int luaopen_idnbundle_page(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", release}, {NULL, NULL}};
    xmlInitParser();
    ib_lua_define(L, type, metamethods, metamethods + 1, 0);
    lua_newtable(L);
    lua_pushcfunction(L, read_page);
    lua_setfield(L, -2, "read");
    return 1;
}
