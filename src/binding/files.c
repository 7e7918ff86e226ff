/* What Lua's io library lacks: folders, and the facts of a file. */
#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>

#include "binding/core.h"

static const char folder_type[] = "idnbundle.folder";

/* absolute_path(path) -> the path of an existing file, with links resolved */
static int absolute_path(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    char resolved[PATH_MAX];
    if (!realpath(path, resolved)) {
        return luaL_fileresult(L, 0, path);
    }
    lua_pushstring(L, resolved);
    return 1;
}

static int close_folder(lua_State *L) {
    DIR **folder = lua_touserdata(L, 1);
    if (*folder) {
        closedir(*folder);
        *folder = NULL;
    }
    return 0;
}

/* list_folder(path) -> the names in it that do not start with a dot, in no order */
static int list_folder(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    DIR **folder = ib_lua_new(L, folder_type, sizeof(DIR *));
    *folder = opendir(path);
    if (!*folder) {
        return luaL_fileresult(L, 0, NULL);
    }
    lua_newtable(L);
    int count = 0;
    for (const struct dirent *entry; (entry = readdir(*folder)) != NULL;) {
        if (entry->d_name[0] != '.') {
            lua_pushstring(L, entry->d_name);
            lua_rawseti(L, -2, ++count);
        }
    }
    closedir(*folder);
    *folder = NULL;
    return 1;
}

static int make_folder(lua_State *L) {
    return luaL_fileresult(L, mkdir(luaL_checkstring(L, 1), S_IRWXU) == 0, NULL);
}

/* A file's times move in ticks of the kernel's clock, or in some file systems, of whole seconds.
 * Until a tick has passed, a further write might leave them as they are. */
static bool has_settled(struct timespec changed) {
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    double age =
        (double)(now.tv_sec - changed.tv_sec) + (double)(now.tv_nsec - changed.tv_nsec) / 1e9;
    return age > (changed.tv_nsec ? 0.05 : 2.0);
}

/* file_facts(path) -> "file" | "folder" | "other", then a stamp that changes whenever the file
 * does. A file that has only just changed has no stamp. Links are followed. */
static int file_facts(lua_State *L) {
    struct stat facts;
    if (stat(luaL_checkstring(L, 1), &facts) != 0) {
        return luaL_fileresult(L, 0, NULL);
    }
    const char *kind = "other";
    if (S_ISREG(facts.st_mode)) {
        kind = "file";
    } else if (S_ISDIR(facts.st_mode)) {
        kind = "folder";
    }
    lua_pushstring(L, kind);
    if (!has_settled(facts.st_ctim)) {
        return 1;
    }
    char stamp[128];
    (void)snprintf(stamp, sizeof stamp, "%llx-%llx-%llx.%lx-%llx.%lx",
                   (unsigned long long)facts.st_ino, (unsigned long long)facts.st_size,
                   (unsigned long long)facts.st_mtim.tv_sec, (unsigned long)facts.st_mtim.tv_nsec,
                   (unsigned long long)facts.st_ctim.tv_sec, (unsigned long)facts.st_ctim.tv_nsec);
    lua_pushstring(L, stamp);
    return 2;
}

void ib_lua_open_files(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", close_folder}, {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"absolute_path", absolute_path},
        {"list_folder", list_folder},
        {"make_folder", make_folder},
        {"file_facts", file_facts},
        {NULL, NULL},
    };
    ib_lua_define(L, folder_type, metamethods, metamethods + 1, 0);
    lua_pop(L, 1);
    ib_lua_add_functions(L, functions);
}
