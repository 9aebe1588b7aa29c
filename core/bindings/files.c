/* The files that the library reads and writes for a patch, within the sandbox. */
#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>

#include "core/base/file.h"
#include "core/base/path.h"
#include "core/sample/output_file.h"
#include "core/session/binding.h"
#include "core/session/sandbox.h"
#include "core/session/session.h"

enum { MOST_BACKUP_MEGABYTES = 256 };

static const char *pushResolved(lua_State *lua, int index) {
    size_t length = 0;
    const char *name = luaL_checklstring(lua, index, &length);
    if (strlen(name) < length) {
        luaL_error(lua, "a file's name must not contain a zero byte");
    }
    char *path = pathResolve(sessionOf(lua)->source.folder, name);
    const char *pushed = lua_pushstring(lua, path);
    free(path);
    return pushed;
}

/* host.path_to_read(name): the path of a plain file, or nil if there is none. */
static int pathToRead(lua_State *lua) {
    const char *path = pushResolved(lua, 1);
    struct stat status;
    Error error;
    if (!sandboxCheckRead(&sessionOf(lua)->host, path, &error)) {
        return luaL_error(lua, "%s", error.text);
    }
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

/* host.load_file(name): a Lua file as a function, or nil if there is no such file. */
static int loadFile(lua_State *lua) {
    Session *session = sessionOf(lua);
    const char *path = pushResolved(lua, 1);
    struct stat status;
    Error error;
    if (!sandboxTrusts(&session->host) && !sandboxCheckRead(&session->host, path, &error)) {
        return luaL_error(lua, "%s", error.text);
    }
    if (sourceLoadFile(lua, &session->source, path, session->options.unsafe, &error)) {
        return 1;
    }
    return stat(path, &status) != 0 ? 0 : scriptRaise(lua, &error);
}

/* host.real_path(name): the absolute path of what a name stands for, or nil if there is nothing. */
static int realPath(lua_State *lua) {
    char *path = realpath(pushResolved(lua, 1), NULL);
    lua_pushstring(lua, path);
    free(path);
    return 1;
}

/* host.list_folder(name): for completion. Folders end in a slash. */
static int listFolder(lua_State *lua) {
    enum { MOST_ENTRIES = 5000 };
    DIR *folder = opendir(pushResolved(lua, 1));
    lua_newtable(lua);
    const struct dirent *entry;
    for (int i = 1; folder && i <= MOST_ENTRIES && (entry = readdir(folder)); i++) {
        struct stat status;
        bool mayBeFolder = entry->d_type != DT_REG;
        bool isFolder = mayBeFolder && fstatat(dirfd(folder), entry->d_name, &status, 0) == 0 &&
                        S_ISDIR(status.st_mode);
        lua_pushfstring(lua, "%s%s", entry->d_name, isFolder ? "/" : "");
        lua_rawseti(lua, -2, i);
    }
    if (folder) {
        closedir(folder);
    }
    return 1;
}

/* host.file_kind(name): "file", "other", or nil if the name is free. */
static int fileKind(lua_State *lua) {
    const char *path = pushResolved(lua, 1);
    struct stat status;
    if (lstat(path, &status) != 0) {
        return 0;
    }
    lua_pushstring(lua, stat(path, &status) == 0 && S_ISREG(status.st_mode) ? "file" : "other");
    return 1;
}

static int isPatchFile(lua_State *lua) {
    const char *patch = sessionOf(lua)->source.path;
    lua_pushboolean(lua, patch && pathsAreSameFile(patch, pushResolved(lua, 1)));
    return 1;
}

static const char *pushPathToWrite(lua_State *lua, int name, bool replace) {
    Error error;
    pushResolved(lua, name);
    char *path =
        sandboxPathToWrite(&sessionOf(lua)->host, lua_tostring(lua, name), replace, &error);
    const char *pushed = lua_pushstring(lua, path);
    free(path);
    if (!pushed) {
        luaL_error(lua, "%s", error.text);
        __builtin_unreachable();
    }
    return pushed;
}

/* host.path_to_write(name): raises unless the sandbox allows it. */
static int pathToWrite(lua_State *lua) {
    pushPathToWrite(lua, 1, true);
    return 1;
}

/* Pushes all that a file holds. */
static const char *pushContents(lua_State *lua, const char *path, size_t *length) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    char *bytes = file >= 0 ? readToEnd(file, MOST_BACKUP_MEGABYTES, length) : NULL;
    int cause = errno;
    if (file >= 0) {
        close(file);
    }
    if (!bytes) {
        luaL_error(lua, "cannot read '%s' to back it up: %s", path, strerror(cause));
    }
    const char *pushed = lua_pushlstring(lua, bytes, *length);
    free(bytes);
    return pushed;
}

static void writeOrRaise(lua_State *lua, const char *path, const char *text, size_t length) {
    Error error;
    if (!sessionOf(lua)->host.dryRun && !outputFileWrite(path, text, length, &error)) {
        luaL_error(lua, "cannot write '%s': %s", path, error.text);
    }
}

/* host.write_file(name, text, [backup]): all or nothing. What the file held goes to the backup
 * first, unless that is the same. Gives the path, and whether it made the backup. */
static int writeFile(lua_State *lua) {
    enum { NAME = 1, TEXT, BACKUP };
    size_t length = 0;
    const char *text = luaL_checklstring(lua, TEXT, &length);
    lua_settop(lua, BACKUP);
    const char *path = pushPathToWrite(lua, NAME, true);
    size_t oldLength = 0;
    const char *old = lua_isnil(lua, BACKUP) ? NULL : pushContents(lua, path, &oldLength);
    bool backsUp = old && !lua_rawequal(lua, -1, TEXT);
    if (backsUp) {
        writeOrRaise(lua, pushPathToWrite(lua, BACKUP, false), old, oldLength);
    }
    writeOrRaise(lua, path, text, length);
    lua_pushstring(lua, path);
    lua_pushboolean(lua, backsUp);
    return 2;
}

static void openFiles(lua_State *lua) {
    static const luaL_Reg host[] = {
        {"path_to_read", pathToRead},   {"load_file", loadFile},   {"real_path", realPath},
        {"list_folder", listFolder},    {"file_kind", fileKind},   {"is_patch_file", isPatchFile},
        {"path_to_write", pathToWrite}, {"write_file", writeFile}, {0},
    };
    bindFunctions(lua, HOST_TABLE, host);
}

const Binding filesBinding = {openFiles};
