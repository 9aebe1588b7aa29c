#include "core/session/sandbox.h"

#include <errno.h>
#include <sys/stat.h>

#include "core/base/file.h"
#include "core/base/path.h"
#include "core/sample/extension.h"
#include "core/sample/output_file.h"
#include "core/script/source.h"
#include "core/session/binding.h"

/* Through any links. */
static bool liesWithin(const char *folder, const char *path) {
    char *outer = realpath(folder, NULL);
    char *inner = realpath(path, NULL);
    size_t length = outer && strcmp(outer, "/") != 0 ? strlen(outer) : 0;
    bool within = outer && inner && strncmp(outer, inner, length) == 0 &&
                  (inner[length] == '/' || inner[length] == '\0');
    free(outer);
    free(inner);
    return within;
}

static bool isLuaOrAudio(const char *path) {
    static const char *const extensions[] = {"lua", "wav",  "flac", "aif", "aiff", "ogg",
                                             "oga", "opus", "mp3",  "w64", "caf",  "rf64"};
    for (int i = 0; i < COUNT_OF(extensions); i++) {
        if (hasExtension(path, extensions[i])) {
            return true;
        }
    }
    return false;
}

static bool checkWrite(const Session *session, const char *path, const char *folder, bool replace,
                       Error *error) {
    struct stat status;
    if (stat(folder, &status) != 0) {
        return FAIL(error, "cannot write '%s': %s", path, strerror(errno));
    }
    bool trusted = session->options.unsafe || session->patch->origin == ORIGIN_PROMPT;
    bool exists = lstat(path, &status) == 0;
    if (!trusted &&
        (!liesWithin(session->source.folder, folder) || (exists && !S_ISREG(status.st_mode)))) {
        return FAIL(error, "a patch writes only inside its own folder; '%s' needs --unsafe", path);
    }
    if (!trusted && !isLuaOrAudio(path)) {
        return FAIL(error, "a patch writes only .lua and audio files; '%s' needs --unsafe", path);
    }
    if (exists && !replace) {
        return FAIL(error, "'%s' exists already", path);
    }
    if (exists && !trusted && !session->options.overwrite) {
        return FAIL(error,
                    "'%s' exists already; a patch replaces it only with --overwrite or "
                    "--unsafe",
                    path);
    }
    return true;
}

char *sandboxPathToWrite(Host *host, const char *name, bool replace, Error *error) {
    const Session *session = (const Session *)host;
    char *path = pathResolve(session->source.folder, name);
    char *folder = pathFolder(path);
    if (!checkWrite(session, path, folder, replace, error)) {
        free(path);
        path = NULL;
    }
    free(folder);
    return path;
}

static const char *pushResolved(lua_State *lua, int name) {
    char *path = pathResolve(sessionOf(lua)->source.folder, luaL_checkstring(lua, name));
    const char *pushed = lua_pushstring(lua, path);
    free(path);
    return pushed;
}

/* host.path_to_read(name): the path of a plain file, or nil if there is none. */
static int pathToRead(lua_State *lua) {
    const Session *session = sessionOf(lua);
    const char *path = pushResolved(lua, 1);
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) {
        return 0;
    }
    if (!session->options.unsafe && !liesWithin(session->source.folder, path)) {
        return luaL_error(lua, "a patch reads only inside its own folder; '%s' needs --unsafe",
                          path);
    }
    return 1;
}

/* host.load_file(name): a Lua file as a function, or nil if there is no such file. */
static int loadFile(lua_State *lua) {
    const char *path = pushResolved(lua, 1);
    struct stat status;
    Error error;
    if (sourceLoadFile(lua, path, &error)) {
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

static void openSandbox(lua_State *lua) {
    static const luaL_Reg host[] = {
        {"path_to_read", pathToRead},
        {"load_file", loadFile},
        {"real_path", realPath},
        {"write_file", writeFile},
        {0},
    };
    bindFunctions(lua, HOST_TABLE, host);
}

const Binding sandboxBinding = {openSandbox};
