/* The files that the library reads and writes for a patch, within the sandbox. */
#include <dirent.h>
#include <sys/stat.h>

#include "core/base/file.h"
#include "core/base/path.h"
#include "core/sample/output_file.h"
#include "core/session/binding.h"
#include "core/session/sandbox.h"
#include "core/session/session.h"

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

static bool writeWholeFile(const char *path, const char *text, size_t length, Error *error) {
    OutputFile output;
    if (!outputFileOpen(&output, path, WRITE_WHOLE, error)) {
        return false;
    }
    if (!writeAll(output.descriptor, text, length)) {
        errorSet(error, "%s", strerror(errno));
        outputFileDiscard(&output);
        return false;
    }
    return outputFileCommit(&output, error);
}

/* host.write_file(name, text): all or nothing. Gives the path. */
static int writeFile(lua_State *lua) {
    size_t length = 0;
    const char *text = luaL_checklstring(lua, 2, &length);
    Host *host = &sessionOf(lua)->host;
    Error error;
    char *path = sandboxPathToWrite(host, luaL_checkstring(lua, 1), true, &error);
    bool written = path && (host->dryRun || writeWholeFile(path, text, length, &error) ||
                            FAIL(&error, "cannot write '%s': %s", path, error.text));
    lua_pushstring(lua, path);
    free(path);
    return written ? 1 : luaL_error(lua, "%s", error.text);
}

static void openFiles(lua_State *lua) {
    static const luaL_Reg host[] = {
        {"path_to_read", pathToRead}, {"load_file", loadFile},   {"real_path", realPath},
        {"list_folder", listFolder},  {"write_file", writeFile}, {0},
    };
    bindFunctions(lua, HOST_TABLE, host);
}

const Binding filesBinding = {openFiles};
