#include "core/session/load.h"

#include "core/base/log.h"
#include "core/base/path.h"
#include "core/script/script.h"
#include "core/session/patch_file.h"
#include "core/session/sandbox.h"
#include "core/session/steps.h"
#include "core/session/task.h"

static bool runFile(Session *session, const char *path, Error *error) {
    lua_State *lua = session->lua;
    if (session->patch->loads > 0) {
        tasksCancelOfPatch(&session->scheduler, lua);
    }
    return scriptCallListeners(lua, RELOAD_LISTENERS, error) &&
           sourceLoadFile(lua, &session->source, path, session->options.unsafe, error) &&
           scriptCall(lua, 0, NULL, error) && scriptCallListeners(lua, FILE_END_LISTENERS, error);
}

/* An unchanged patch is run too, since only that shows whether its sound files have changed. If
 * nothing has, the run is taken back, and the old callbacks go on without missing a beat. */
static bool load(Session *session, const char *path, bool isAnother, Error *error) {
    bool reloads = session->patch->loads > 0;
    if (!runFile(session, path, error)) {
        transactionRollback(&session->transaction);
        return false;
    }
    uint64_t digest = session->source.digest + patchDigest(session->patch);
    if (reloads && !isAnother && digest == session->transaction.loadedDigest) {
        transactionRollback(&session->transaction);
        logMessage("reloaded %s: no change", path);
        return true;
    }
    char *summary = NULL;
    if (!transactionCommit(&session->transaction, reloads ? &summary : NULL, error)) {
        return false;
    }
    session->transaction.loadedDigest = digest;
    if (reloads) {
        logMessage("reloaded %s: %s%s", path, summary ? summary : "same graph, new callbacks",
                   session->transaction.waiting.count > 0 ? "; waiting for the beat" : "");
    }
    free(summary);
    return true;
}

/* Takes over `home`. */
static bool loadAtHome(Session *session, const char *path, char *home, Error *error) {
    Source source = {copyText(path), pathFolder(path), home};
    char *name = copyText(path); /* `path` may be the old source's own */
    char *label = formatText("the reload of %s", path);
    bool began = stepsBegin(&session->transaction, label);
    transactionBegin(&session->transaction, ORIGIN_PATCH, EDIT_BY_LOAD);
    bool isAnother = patchFileChange(session, source);
    bool loaded = load(session, name, isAnother, error);
    stepsEnd(&session->transaction, began);
    free(label);
    free(name);
    return loaded;
}

static char *copyHome(const Session *session) {
    return session->source.home ? copyText(session->source.home) : NULL;
}

bool sessionLoad(Session *session, const char *path, Error *error) {
    char *folder = pathFolder(path);
    char *home = patchFileIs(session, path) ? copyHome(session) : realpath(folder, NULL);
    free(folder);
    return loadAtHome(session, path, home, error);
}

bool sessionLoadForPatch(Session *session, const char *path, Error *error) {
    return (patchFileIs(session, path) || sandboxCheckRead(&session->host, path, error)) &&
           loadAtHome(session, path, copyHome(session), error);
}

/* Code is tried as an expression first, so that its value can be shown. The variable to be closed
 * rules out a tail call, which would leave the library no line to name in its messages. */
static bool loadLine(lua_State *lua, const char *code, const char *name, Error *error) {
    char *chunkName = formatText("=%s", name);
    char *expression = formatText("local no_tail_call <close> return %s", code);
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
 * __tostring, so it is an edit too, and one of the patch's. */
static bool showValues(Session *session, int count, char **result, Error *error) {
    lua_State *lua = session->lua;
    scriptPushTable(lua, HOST);
    lua_getfield(lua, -1, "show");
    lua_remove(lua, -2);
    lua_insert(lua, -count - 1);
    transactionBegin(&session->transaction, ORIGIN_PATCH, EDIT_BY_CALLBACK);
    bool shown = scriptCall(lua, count, &count, error);
    transactionRollback(&session->transaction);
    *result = shown ? copyText(lua_tostring(lua, -1)) : NULL;
    return shown;
}

static bool evaluate(Session *session, const char *code, const char *name, char **result,
                     Error *error) {
    lua_State *lua = session->lua;
    int top = lua_gettop(lua);
    int count = 0;
    if (result) {
        *result = NULL;
    }
    session->guard.interrupted = false;
    transactionBegin(&session->transaction, ORIGIN_PROMPT, EDIT_BY_HAND);
    if (!loadLine(lua, code, name, error) || !scriptCall(lua, 0, &count, error)) {
        transactionRollback(&session->transaction);
        return false;
    }
    bool done = transactionCommit(&session->transaction, NULL, error) &&
                (!result || count == 0 || showValues(session, count, result, error));
    lua_settop(lua, top);
    return done;
}

bool sessionEvaluate(Session *session, const char *code, const char *name, char **result,
                     Error *error) {
    bool began = stepsBegin(&session->transaction, code);
    bool done = evaluate(session, code, name, result, error);
    stepsEnd(&session->transaction, began);
    return done;
}
