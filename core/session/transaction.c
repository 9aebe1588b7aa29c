/* Lua's side of an edit is its record: a table whose list part holds functions to call, and whose
 * other keys are tables that were written to, each with the old values of its fields. */
#include "core/session/transaction.h"

#include <lauxlib.h>

#include "core/base/log.h"
#include "core/script/script.h"

enum { LONGEST_HISTORY = 100 };

static const char RECORD[] = "reelpatch.record";

/* Its address stands for nil among the old values. */
static char wasNil;

static void pushRecord(lua_State *lua) {
    sessionOf(lua)->transaction.hasRecord = true;
    scriptPushTable(lua, RECORD);
}

/* Pushes the record and starts the next edit without one. */
static bool takeRecord(lua_State *lua) {
    Transaction *transaction = &sessionOf(lua)->transaction;
    if (!transaction->hasRecord) {
        return false;
    }
    transaction->hasRecord = false;
    lua_getfield(lua, LUA_REGISTRYINDEX, RECORD);
    lua_pushnil(lua);
    lua_setfield(lua, LUA_REGISTRYINDEX, RECORD);
    return true;
}

void transactionOnUndo(lua_State *lua) {
    pushRecord(lua);
    lua_insert(lua, -2);
    lua_rawseti(lua, -2, (lua_Integer)lua_rawlen(lua, -2) + 1);
    lua_pop(lua, 1);
}

void transactionSaveField(lua_State *lua, int table, int key) {
    int top = lua_gettop(lua);
    table = lua_absindex(lua, table);
    key = lua_absindex(lua, key);
    pushRecord(lua);
    lua_pushvalue(lua, table);
    if (lua_rawget(lua, -2) == LUA_TNIL) {
        lua_newtable(lua);
        lua_pushvalue(lua, table);
        lua_pushvalue(lua, -2);
        lua_rawset(lua, top + 1);
    }
    int oldValues = lua_gettop(lua);
    lua_pushvalue(lua, key);
    if (lua_rawget(lua, oldValues) == LUA_TNIL) {
        lua_pushvalue(lua, key);
        lua_pushvalue(lua, key);
        if (lua_rawget(lua, table) == LUA_TNIL) {
            lua_pop(lua, 1);
            lua_pushlightuserdata(lua, &wasNil);
        }
        lua_rawset(lua, oldValues);
    }
    lua_settop(lua, top);
}

/* With a table and its old values on top of the stack. */
static void restoreFields(lua_State *lua) {
    int oldValues = lua_gettop(lua);
    for (lua_pushnil(lua); lua_next(lua, oldValues); lua_pop(lua, 1)) {
        lua_pushvalue(lua, -2);
        if (lua_touserdata(lua, -2) == &wasNil) {
            lua_pushnil(lua);
        } else {
            lua_pushvalue(lua, -2);
        }
        lua_rawset(lua, oldValues - 1);
    }
}

/* Pops a record and takes back all that it holds. */
static void revertRecord(lua_State *lua) {
    int record = lua_gettop(lua);
    for (lua_Integer i = (lua_Integer)lua_rawlen(lua, record); i > 0; i--) {
        Error error;
        lua_rawgeti(lua, record, i);
        if (!scriptCall(lua, 0, NULL, &error)) {
            logMessage("error: %s", error.text);
        }
    }
    for (lua_pushnil(lua); lua_next(lua, record); lua_pop(lua, 1)) {
        if (lua_istable(lua, -2)) {
            restoreFields(lua);
        }
    }
    lua_pop(lua, 1);
}

void transactionBegin(Session *session, Origin origin, EditSource source) {
    Transaction *transaction = &session->transaction;
    transaction->firstTask = session->scheduler.lastId + 1;
    transaction->randomBefore = transaction->random;
    transaction->undoable =
        source == EDIT_BY_HAND || (source == EDIT_BY_LOAD && session->patch->loads > 0);
    if (source != EDIT_BY_CALLBACK) {
        guardRestart(&session->guard);
    }
    if (source == EDIT_BY_LOAD) {
        transaction->random = (RandomState){session->host.seed};
    }
    patchBegin(session->patch, origin, source == EDIT_BY_LOAD);
}

void transactionRollback(Session *session) {
    Transaction *transaction = &session->transaction;
    lua_State *lua = session->lua;
    guardRestart(&session->guard);
    if (takeRecord(lua)) {
        revertRecord(lua);
    }
    if (takeRecord(lua)) { /* of what the undoing itself wrote */
        lua_pop(lua, 1);
    }
    schedulerEndTasks(lua, transaction->firstTask, session->scheduler.lastId + 1);
    transaction->random = transaction->randomBefore;
    patchRollback(session->patch);
}

static void forget(lua_State *lua, PastEdit *edit) {
    journalFree(&edit->journal);
    luaL_unref(lua, LUA_REGISTRYINDEX, edit->record);
}

static void remember(Session *session, PastEdit edit) {
    Transaction *transaction = &session->transaction;
    if (transaction->history.count == LONGEST_HISTORY) {
        forget(session->lua, transaction->history.items);
        memmove(transaction->history.items, transaction->history.items + 1,
                (size_t)--transaction->history.count * sizeof edit);
    }
    ARRAY_PUSH(transaction->history, edit);
}

bool transactionCommit(Session *session, char **summary, Error *error) {
    Transaction *transaction = &session->transaction;
    Patch *patch = session->patch;
    lua_State *lua = session->lua;
    /* A reload has ended the callbacks before its own, so undoing it leaves these running. */
    int64_t endTask = session->scheduler.lastId + 1;
    PastEdit edit = {{0}, LUA_NOREF, patch->isLoad ? endTask : transaction->firstTask, endTask};

    patchResolve(patch);
    char *changes = summary ? patchSummary(patch) : NULL;
    bool mayBeSlow = patch->dirtyNodes.count > 0;
    double pausedAt = mayBeSlow ? guardPause(&session->guard) : 0;
    bool committed = patchCommit(patch, transaction->undoable ? &edit.journal : NULL, error);
    if (mayBeSlow) {
        guardResume(&session->guard, pausedAt);
    }
    if (!committed) {
        free(changes);
        transactionRollback(session);
        return false;
    }

    if (takeRecord(lua)) {
        edit.record = luaL_ref(lua, LUA_REGISTRYINDEX);
    }
    bool didSomething =
        edit.journal.count > 0 || edit.record != LUA_NOREF || edit.firstTask < edit.endTask;
    if (transaction->undoable && didSomething) {
        session->loadedDigest = 0;
        remember(session, edit);
    } else {
        forget(lua, &edit);
    }
    if (summary) {
        *summary = changes;
    }
    return true;
}

bool transactionUndo(lua_State *lua) {
    Session *session = sessionOf(lua);
    Transaction *transaction = &session->transaction;
    if (transaction->history.count == 0) {
        return false;
    }
    PastEdit edit = transaction->history.items[--transaction->history.count];
    patchUndo(session->patch, &edit.journal);
    schedulerEndTasks(lua, edit.firstTask, edit.endTask);
    if (edit.record != LUA_NOREF) {
        lua_rawgeti(lua, LUA_REGISTRYINDEX, edit.record);
        revertRecord(lua);
    }
    forget(lua, &edit);
    transaction->undoable = false;
    session->loadedDigest = 0;
    return true;
}

void transactionFree(Transaction *transaction) {
    for (int i = 0; i < transaction->history.count; i++) {
        journalFree(&transaction->history.items[i].journal);
    }
    ARRAY_FREE(transaction->history);
}
