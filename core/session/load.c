/* The two ways that code comes in: a patch file, and a line from the prompt or an editor. */
#include "core/base/clock.h"
#include "core/base/log.h"
#include "core/base/path.h"
#include "core/sample/library.h"
#include "core/script/source.h"
#include "core/session/binding.h"
#include "core/session/environment.h"

static bool tellReloadListeners(lua_State *lua, Error *error) {
    bool told = true;
    scriptPushTable(lua, RELOAD_LISTENERS);
    for (lua_Integer i = 1; told && i <= (lua_Integer)lua_rawlen(lua, -1); i++) {
        lua_rawgeti(lua, -1, i);
        told = scriptCall(lua, 0, NULL, error);
    }
    lua_pop(lua, 1);
    return told;
}

static bool runFile(Session *session, const char *path, Error *error) {
    lua_State *lua = session->lua;
    session->source.digest = 0;
    environmentForgetModules(lua);
    return tellReloadListeners(lua, error) && sourceLoadFile(lua, path, error) &&
           scriptCall(lua, 0, NULL, error);
}

/* An unchanged patch is run too, since only that shows whether its sound files have changed. If
 * nothing has, the run is taken back, and the old callbacks go on without missing a beat. */
static bool load(Session *session, const char *path, Error *error) {
    bool reloads = session->patch->loads > 0;
    Origin callersOrigin = session->patch->origin;
    transactionBegin(session, ORIGIN_PATCH, EDIT_BY_LOAD);
    int64_t firstTask = session->transaction.firstTask;
    if (!runFile(session, path, error)) {
        transactionRollback(session);
        return false;
    }
    uint64_t digest = session->source.digest + patchDigest(session->patch);
    if (reloads && digest == session->loadedDigest) {
        transactionRollback(session);
        logMessage("reloaded %s: no change", path);
        return true;
    }
    char *summary = NULL;
    if (!transactionCommit(session, reloads ? &summary : NULL, error)) {
        return false;
    }
    session->loadedDigest = digest;
    if (reloads) {
        session->patch->origin = callersOrigin;
        schedulerEndPatchTasks(session, firstTask);
        logMessage("reloaded %s: %s", path, summary ? summary : "same graph, new callbacks");
    }
    free(summary);
    return true;
}

bool sessionLoad(Session *session, const char *path, Error *error) {
    Source before = session->source;
    session->source = (Source){copyText(path), pathFolder(path)};
    librarySetBase(session->host.sounds, session->source.folder);
    bool loaded = load(session, path, error);
    /* A patch that fails stays the patch, so that a save can mend it. Another is forgotten. */
    if (loaded || !before.path || strcmp(before.path, path) == 0) {
        sourceFree(&before);
    } else {
        sourceFree(&session->source);
        session->source = before;
        librarySetBase(session->host.sounds, before.folder);
    }
    return loaded;
}

/* The load gets a time limit of its own, and then the caller's goes on. */
static bool loadWithinCall(Session *session, const char *path, Error *error) {
    Guard *guard = &session->guard;
    double started = monotonicSeconds();
    double deadline = guard->deadline;
    lua_State *caller = atomic_exchange(&guard->running, NULL);
    bool loaded = sessionLoad(session, path, error);
    guard->deadline = deadline;
    guard->extended = true; /* or each load would win the caller more time */
    guardResume(guard, started);
    guardEnter(guard, caller);
    return loaded;
}

/* The load is an edit of its own, so the caller's is closed before it and a new one opened. */
static int reload(lua_State *lua) {
    Session *session = sessionOf(lua);
    const char *name = luaL_optstring(lua, 1, NULL);
    if (session->patch->isLoad) {
        return luaL_error(lua, "reload() cannot be called while a patch is loading");
    }
    if (!name && !session->source.path) {
        return luaL_error(lua, "no patch is loaded: give reload() a path");
    }
    Origin origin = session->patch->origin;
    EditSource source = session->transaction.undoable ? EDIT_BY_HAND : EDIT_BY_CALLBACK;
    Error error;
    if (!transactionCommit(session, NULL, &error)) {
        transactionBegin(session, origin, source);
        return scriptRaise(lua, &error);
    }
    char *path = name ? pathResolve(session->source.folder, name) : copyText(session->source.path);
    bool loaded = loadWithinCall(session, path, &error);
    free(path);
    transactionBegin(session, origin, source);
    lua_pushboolean(lua, loaded);
    if (loaded) {
        return 1;
    }
    logMessage("error: %s", error.text);
    lua_pushstring(lua, error.text);
    return 2;
}

/* Code is tried as an expression first, so that its value can be shown. */
static bool loadLine(lua_State *lua, const char *code, const char *name, Error *error) {
    char *chunkName = formatText("=%s", name);
    char *expression = formatText("return %s", code);
    bool loaded = sourceLoadText(lua, expression, strlen(expression), chunkName, error) ||
                  sourceLoadText(lua, code, strlen(code), chunkName, error);
    free(expression);
    free(chunkName);
    return loaded;
}

bool sessionCodeIsUnfinished(Session *session, const char *code) {
    Error error;
    if (loadLine(session->lua, code, "input", &error)) {
        lua_pop(session->lua, 1);
        return false;
    }
    return strstr(error.text, "near <eof>") != NULL;
}

/* Replaces values on the stack by what the library makes of them. That runs the patch's own
 * __tostring, so it is an edit too. */
static bool showValues(Session *session, int count, char **result, Error *error) {
    lua_State *lua = session->lua;
    scriptPushTable(lua, HOST);
    lua_getfield(lua, -1, "show");
    lua_remove(lua, -2);
    lua_insert(lua, -count - 1);
    transactionBegin(session, ORIGIN_PROMPT, EDIT_BY_CALLBACK);
    bool shown = scriptCall(lua, count, &count, error);
    transactionRollback(session);
    *result = shown ? copyText(lua_tostring(lua, -1)) : NULL;
    return shown;
}

bool sessionEvaluate(Session *session, const char *code, const char *name, char **result,
                     Error *error) {
    lua_State *lua = session->lua;
    int top = lua_gettop(lua);
    int count = 0;
    if (result) {
        *result = NULL;
    }
    session->guard.interrupted = false;
    transactionBegin(session, ORIGIN_PROMPT, EDIT_BY_HAND);
    if (!loadLine(lua, code, name, error) || !scriptCall(lua, 0, &count, error)) {
        transactionRollback(session);
        return false;
    }
    bool done = transactionCommit(session, NULL, error) &&
                (!result || count == 0 || showValues(session, count, result, error));
    lua_settop(lua, top);
    return done;
}

static int undo(lua_State *lua) {
    if (sessionOf(lua)->patch->isLoad) {
        return luaL_error(lua, "undo() cannot be called while a patch is loading");
    }
    bool undone = transactionUndo(lua);
    if (!undone) {
        logMessage("nothing to undo");
    }
    lua_pushboolean(lua, undone);
    return 1;
}

static void openLoad(lua_State *lua) {
    static const luaL_Reg api[] = {{"reload", reload}, {"undo", undo}, {0}};
    bindFunctions(lua, API_TABLE, api);
}

const Binding loadBinding = {openLoad};
