/* What Lua's io library lacks: folders, permissions, locks, and the facts of a file. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "binding/core.h"
#include "binding/state.h"
#include "binding/userdata.h"

static const char folder_type[] = "idnbundle.folder";
static const char lock_type[] = "idnbundle.lock";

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

/* list_folder(path, with_hidden) -> the names in it, in no order. A hidden one starts with a dot.
 */
static int list_folder(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    bool with_hidden = lua_toboolean(L, 2);
    DIR **folder = ib_lua_new(L, folder_type, sizeof(DIR *));
    *folder = opendir(path);
    if (!*folder) {
        return luaL_fileresult(L, 0, NULL);
    }
    lua_newtable(L);
    int count = 0;
    for (const struct dirent *entry; (entry = readdir(*folder)) != NULL;) {
        bool is_way_out = strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0;
        if (!is_way_out && (with_hidden || entry->d_name[0] != '.')) {
            lua_pushstring(L, entry->d_name);
            lua_rawseti(L, -2, ++count);
        }
    }
    closedir(*folder);
    *folder = NULL;
    return 1;
}

/* make_folder(path, is_public) makes it private, or else as the umask has it. */
static int make_folder(lua_State *L) {
    mode_t mode = lua_toboolean(L, 2) ? S_IRWXU | S_IRWXG | S_IRWXO : S_IRWXU;
    return luaL_fileresult(L, mkdir(luaL_checkstring(L, 1), mode) == 0, NULL);
}

/* flush_to_disk(path) returns once a file, or the names in a folder, would survive a power cut. */
static int flush_to_disk(lua_State *L) {
    int file = open(luaL_checkstring(L, 1), O_RDONLY | O_CLOEXEC);
    bool is_flushed = file >= 0 && fsync(file) == 0;
    int error = errno;
    if (file >= 0) {
        close(file);
    }
    errno = error;
    return luaL_fileresult(L, is_flushed, NULL);
}

static int release_lock(lua_State *L) {
    int *file = luaL_checkudata(L, 1, lock_type);
    if (*file >= 0) {
        close(*file);
        *file = -1;
    }
    return 0;
}

/* lock_file(path) -> a lock, or false if another process has it. It lasts until lock:release(), or
 * until this process ends in any way; a child does not inherit it. */
static int lock_file(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    int *file = ib_lua_new(L, lock_type, sizeof *file);
    *file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (*file >= 0 && fcntl(*file, F_SETLK, &whole) == 0) {
        return 1;
    }
    if (*file >= 0 && (errno == EACCES || errno == EAGAIN)) {
        close(*file);
        *file = -1;
        lua_pushboolean(L, false);
        return 1;
    }
    return luaL_fileresult(L, 0, NULL);
}

/* create_like(path, model) makes an empty file. If the model exists, the new one is private until
 * replace_file gives it the model's mode. */
static int create_like(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    const char *model = luaL_checkstring(L, 2);
    bool has_model = access(model, F_OK) == 0;
    mode_t mode = has_model ? 0600 : 0666;
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    return luaL_fileresult(L, file >= 0 && close(file) == 0, NULL);
}

/* Only root can give a file away, and others only to their own groups. A mode that was meant for
 * one group is not handed to another. */
static bool take_permissions(const char *path, const struct stat *model) {
    bool has_group = chown(path, model->st_uid, model->st_gid) == 0 ||
                     chown(path, (uid_t)-1, model->st_gid) == 0;
    mode_t kept = has_group ? S_IRWXU | S_IRWXG | S_IRWXO : S_IRWXU | S_IRWXO;
    return chmod(path, model->st_mode & kept) == 0;
}

/* replace_file(path, target) renames a file, which takes the owner and mode of the one it replaces.
 */
static int replace_file(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    const char *target = luaL_checkstring(L, 2);
    struct stat model;
    bool is_ready = stat(target, &model) != 0 || take_permissions(path, &model);
    return luaL_fileresult(L, is_ready && rename(path, target) == 0, NULL);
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
        {"flush_to_disk", flush_to_disk},
        {"lock_file", lock_file},
        {"create_like", create_like},
        {"replace_file", replace_file},
        {"file_facts", file_facts},
        {NULL, NULL},
    };
    ib_lua_define(L, folder_type, metamethods, metamethods + 1, 0);
    lua_pop(L, 1);
    static const luaL_Reg lock_metamethods[] = {{"__gc", release_lock}, {NULL, NULL}};
    static const luaL_Reg lock_methods[] = {{"release", release_lock}, {NULL, NULL}};
    ib_lua_define(L, lock_type, lock_metamethods, lock_methods, 0);
    lua_pop(L, 1);
    ib_lua_add_functions(L, functions);
}
