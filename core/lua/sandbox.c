#include "core/lua/sandbox.h"

#include <errno.h>
#include <strings.h>
#include <sys/stat.h>

#include "core/base/path.h"
#include "core/lua/binding.h"
#include "core/lua/source.h"
#include "core/sample/library.h"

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
        if (strcasecmp(pathExtension(path), extensions[i]) == 0) {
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
        (!liesWithin(session->folder, folder) || (exists && !S_ISREG(status.st_mode)))) {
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
    char *path = pathResolve(session->folder, name);
    char *folder = pathFolder(path);
    if (!checkWrite(session, path, folder, replace, error)) {
        free(path);
        path = NULL;
    }
    free(folder);
    return path;
}

static const char *pushResolved(lua_State *lua, int name) {
    char *path = pathResolve(sessionOf(lua)->folder, luaL_checkstring(lua, name));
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
    if (!session->options.unsafe && !liesWithin(session->folder, path)) {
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

static int addSamples(lua_State *lua) {
    Session *session = sessionOf(lua);
    const char *folder = pushResolved(lua, 1);
    Error error;
    double pausedAt = guardPause(&session->guard);
    char *absolute = realpath(folder, NULL);
    bool added = libraryAddFolder(session->host.sounds, absolute ? absolute : folder, &error);
    free(absolute);
    guardResume(&session->guard, pausedAt);
    return added ? 0 : luaL_error(lua, "%s", error.text);
}

static void openSandbox(lua_State *lua) {
    static const luaL_Reg api[] = {{"samples", addSamples}, {0}};
    static const luaL_Reg host[] = {{"path_to_read", pathToRead}, {"load_file", loadFile}, {0}};
    bindFunctions(lua, API_TABLE, api);
    bindFunctions(lua, HOST_TABLE, host);
}

const Binding sandboxBinding = {openSandbox};
