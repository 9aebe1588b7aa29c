/* reload, undo and redo. */
#include "core/base/log.h"
#include "core/base/path.h"
#include "core/session/binding.h"
#include "core/session/load.h"
#include "core/session/sandbox.h"
#include "core/session/steps.h"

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
    bool trusted = sandboxTrusts(&session->host);
    Origin origin = session->patch->origin;
    EditSource source = session->transaction.undoable ? EDIT_BY_HAND : EDIT_BY_CALLBACK;
    Error error;
    if (!transactionCommit(&session->transaction, NULL, &error)) {
        transactionBegin(&session->transaction, origin, source);
        return scriptRaise(lua, &error);
    }
    char *path = name ? pathResolve(session->source.folder, name) : copyText(session->source.path);
    lua_State *caller = guardLend(&session->guard);
    bool loaded =
        trusted ? sessionLoad(session, path, &error) : sessionLoadForPatch(session, path, &error);
    guardReclaim(&session->guard, caller);
    free(path);
    transactionBegin(&session->transaction, origin, source);
    lua_pushboolean(lua, loaded);
    if (loaded) {
        return 1;
    }
    logMessage("error: %s", error.text);
    lua_pushstring(lua, error.text);
    return 2;
}

/* These are edits of their own too. The rest of their line, such as `ok = undo()`, is no step of
 * the history, or it would be the next to be undone. */
static int travel(lua_State *lua, const char *caller, bool (*step)(Transaction *, Error *)) {
    Session *session = sessionOf(lua);
    Transaction *transaction = &session->transaction;
    if (session->patch->isLoad) {
        return luaL_error(lua, "%s cannot be called while a patch is loading", caller);
    }
    bool trusted = sandboxTrusts(&session->host);
    Origin origin = session->patch->origin;
    Error outcome;
    transaction->undoable = false;
    if (!transactionCommit(transaction, NULL, &outcome)) {
        transactionBegin(transaction, origin, EDIT_BY_CALLBACK);
        return scriptRaise(lua, &outcome);
    }
    lua_State *running = guardLend(&session->guard);
    session->homeIsPinned = !trusted;
    bool done = step(transaction, &outcome);
    session->homeIsPinned = false;
    guardReclaim(&session->guard, running);
    transactionBegin(transaction, origin, EDIT_BY_CALLBACK);
    logMessage("%s", outcome.text);
    lua_pushboolean(lua, done);
    return 1;
}

static int undo(lua_State *lua) {
    return travel(lua, "undo()", stepsUndo);
}

static int redo(lua_State *lua) {
    return travel(lua, "redo()", stepsRedo);
}

static void openReload(lua_State *lua) {
    static const luaL_Reg api[] = {{"reload", reload}, {"undo", undo}, {"redo", redo}, {0}};
    bindFunctions(lua, API_TABLE, api);
}

const Binding reloadBinding = {openReload};
