#include "core/session/transaction.h"

#include <lauxlib.h>

#include "core/script/record.h"
#include "core/script/script.h"

enum { LONGEST_HISTORY = 100 };

void transactionBegin(Transaction *transaction, Origin origin, EditSource source) {
    transaction->firstTask = transaction->scheduler->lastId + 1;
    transaction->randomBefore = transaction->random;
    transaction->undoable =
        source == EDIT_BY_HAND || (source == EDIT_BY_LOAD && transaction->patch->loads > 0);
    if (source != EDIT_BY_CALLBACK) {
        guardRestart(guardOf(transaction->lua));
    }
    if (source == EDIT_BY_LOAD) {
        transaction->random = (RandomState){transaction->patch->rack->host->seed};
    }
    patchBegin(transaction->patch, origin, source == EDIT_BY_LOAD);
}

void transactionRollback(Transaction *transaction) {
    lua_State *lua = transaction->lua;
    guardRestart(guardOf(transaction->lua));
    if (recordTake(lua)) {
        recordRevert(lua);
    }
    if (recordTake(lua)) { /* of what the undoing itself wrote */
        lua_pop(lua, 1);
    }
    schedulerEndTasks(lua, transaction->firstTask, transaction->scheduler->lastId + 1);
    transaction->random = transaction->randomBefore;
    patchRollback(transaction->patch);
}

static void forget(lua_State *lua, PastEdit *edit) {
    journalFree(&edit->journal);
    luaL_unref(lua, LUA_REGISTRYINDEX, edit->record);
}

static void remember(Transaction *transaction, PastEdit edit) {
    if (transaction->history.count == LONGEST_HISTORY) {
        forget(transaction->lua, transaction->history.items);
        memmove(transaction->history.items, transaction->history.items + 1,
                (size_t)--transaction->history.count * sizeof edit);
    }
    ARRAY_PUSH(transaction->history, edit);
}

bool transactionCommit(Transaction *transaction, char **summary, Error *error) {
    Patch *patch = transaction->patch;
    lua_State *lua = transaction->lua;
    /* A reload has ended the callbacks before its own, so undoing it leaves these running. */
    int64_t endTask = transaction->scheduler->lastId + 1;
    PastEdit edit = {{0}, LUA_NOREF, patch->isLoad ? endTask : transaction->firstTask, endTask};

    patchResolve(patch);
    if (patch->drafts.count > 0 && !scriptCallListeners(lua, NAMED_LISTENERS, error)) {
        transactionRollback(transaction);
        return false;
    }
    char *changes = summary ? patchSummary(patch) : NULL;
    bool mayBeSlow = patch->dirtyNodes.count > 0;
    double pausedAt = mayBeSlow ? guardPause(guardOf(transaction->lua)) : 0;
    bool committed = patchCommit(patch, transaction->undoable ? &edit.journal : NULL, error);
    if (mayBeSlow) {
        guardResume(guardOf(transaction->lua), pausedAt);
    }
    if (!committed) {
        free(changes);
        transactionRollback(transaction);
        return false;
    }

    if (recordTake(lua)) {
        edit.record = luaL_ref(lua, LUA_REGISTRYINDEX);
    }
    bool didSomething =
        edit.journal.count > 0 || edit.record != LUA_NOREF || edit.firstTask < edit.endTask;
    if (transaction->undoable && didSomething) {
        transaction->loadedDigest = 0;
        remember(transaction, edit);
    } else {
        forget(lua, &edit);
    }
    if (summary) {
        *summary = changes;
    }
    return true;
}

bool transactionUndo(Transaction *transaction, lua_State *lua) {
    if (transaction->history.count == 0) {
        return false;
    }
    PastEdit edit = transaction->history.items[--transaction->history.count];
    patchUndo(transaction->patch, &edit.journal);
    schedulerEndTasks(lua, edit.firstTask, edit.endTask);
    if (edit.record != LUA_NOREF) {
        lua_rawgeti(lua, LUA_REGISTRYINDEX, edit.record);
        recordRevert(lua);
    }
    forget(lua, &edit);
    transaction->undoable = false;
    transaction->loadedDigest = 0;
    return true;
}

void transactionFree(Transaction *transaction) {
    for (int i = 0; i < transaction->history.count; i++) {
        journalFree(&transaction->history.items[i].journal);
    }
    ARRAY_FREE(transaction->history);
}
