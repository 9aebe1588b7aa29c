#include "core/session/transaction.h"

#include <lauxlib.h>

#include "core/script/record.h"
#include "core/script/script.h"
#include "core/session/quantize.h"
#include "core/session/steps.h"
#include "core/session/task.h"

static int takeRecord(lua_State *lua) {
    return recordTake(lua) ? luaL_ref(lua, LUA_REGISTRYINDEX) : LUA_NOREF;
}

static void openEdit(Transaction *transaction, Origin origin, EditSource source) {
    const Task *caller = transaction->scheduler->task;
    Patch *patch = transaction->patch;
    transaction->source = source;
    transaction->firstTask = transaction->scheduler->lastId + 1;
    transaction->randomBefore = transaction->random;
    if (source != EDIT_BY_CALLBACK) {
        guardRestart(guardOf(transaction->lua));
    }
    if (source == EDIT_BY_LOAD) {
        transaction->random = (RandomState){patch->rack->host->seed};
    }
    patchBegin(patch, origin, source == EDIT_BY_LOAD);
    patch->holder = caller && source <= EDIT_BY_HAND ? caller->id : 0;
}

static void play(Transaction *transaction, const Replay *replay) {
    transaction->patch->origin = replay->origin;
    transaction->scheduler->runsLateTasks = replay->unheard;
    patchReplay(transaction->patch, &replay->journal);
    if (replay->record != LUA_NOREF) {
        lua_rawgeti(transaction->lua, LUA_REGISTRYINDEX, replay->record);
        recordRevert(transaction->lua);
    }
    patchResolve(transaction->patch);
}

/* `again`, if given, gets the changes that would make the edit after all. */
static void takeBack(Transaction *transaction, Replay *again) {
    lua_State *lua = transaction->lua;
    guardRestart(guardOf(lua));
    if (recordTake(lua)) {
        recordRevert(lua);
    }
    int record = takeRecord(lua);
    if (again) {
        again->record = record;
    } else {
        luaL_unref(lua, LUA_REGISTRYINDEX, record);
    }
    tasksDrop(lua, transaction->firstTask, transaction->scheduler->lastId + 1);
    patchRollback(transaction->patch, again ? &again->journal : NULL);
}

static void beginPreview(Transaction *transaction) {
    openEdit(transaction, ORIGIN_PROMPT, EDIT_BY_REPLAY);
    for (int i = 0; i < transaction->waiting.count; i++) {
        play(transaction, &transaction->waiting.items[i]);
    }
    transaction->preview = (Preview){patchSetAside(transaction->patch),
                                     takeRecord(transaction->lua), transaction->firstTask};
}

static void endPreview(Transaction *transaction) {
    lua_State *lua = transaction->lua;
    const Preview *preview = &transaction->preview;
    lua_rawgeti(lua, LUA_REGISTRYINDEX, preview->record);
    luaL_unref(lua, LUA_REGISTRYINDEX, preview->record);
    recordTakeUp(lua);
    patchTakeUp(transaction->patch, preview->patch);
    transaction->firstTask = preview->firstTask;
    takeBack(transaction, NULL);
    transaction->waits = false;
}

void transactionBegin(Transaction *transaction, Origin origin, EditSource source) {
    transaction->undoable =
        source == EDIT_BY_HAND || (source == EDIT_BY_LOAD && transaction->patch->loads > 0);
    transaction->waits = transaction->undoable && quantizeHoldsEdits(transaction);
    transaction->isUrgent = false;
    if (transaction->waits) {
        beginPreview(transaction);
    }
    openEdit(transaction, origin, source);
}

void transactionRollback(Transaction *transaction) {
    takeBack(transaction, NULL);
    transaction->random = transaction->randomBefore;
    if (transaction->waits) {
        endPreview(transaction);
    }
}

static bool resolve(Transaction *transaction, Error *error) {
    Patch *patch = transaction->patch;
    patchResolve(patch);
    return (patch->drafts.count == 0 ||
            scriptCallListeners(transaction->lua, NAMED_LISTENERS, error)) &&
           (!patch->isLoad || scriptCallListeners(transaction->lua, LOADED_LISTENERS, error));
}

/* Commits the graph, or only checks it if the edit waits. That is not the script's time. */
static bool build(Transaction *transaction, Journal *kept, Error *error) {
    Patch *patch = transaction->patch;
    bool mayBeSlow = patch->dirtyNodes.count > 0;
    double pausedAt = mayBeSlow ? guardPause(guardOf(transaction->lua)) : 0;
    bool built = transaction->waits ? patchCheck(patch, error) : patchCommit(patch, kept, error);
    if (mayBeSlow) {
        guardResume(guardOf(transaction->lua), pausedAt);
    }
    return built;
}

/* Leaves in `replay` the way back, or the way forwards if the edit waits. */
static bool closeEdit(Transaction *transaction, Replay *replay, Error *error) {
    if (!build(transaction, &replay->journal, error)) {
        transactionRollback(transaction);
        return false;
    }
    tasksRecordNew(transaction->scheduler, transaction->lua, transaction->firstTask);
    replay->unheard = transaction->waits;
    if (!transaction->waits) {
        replay->record = takeRecord(transaction->lua);
        return true;
    }
    takeBack(transaction, replay);
    endPreview(transaction);
    if (replay->isLoad) {
        transaction->random = transaction->randomBefore;
    }
    return true;
}

static bool commitForGood(Transaction *transaction, Error *error) {
    if (!build(transaction, NULL, error)) {
        transactionRollback(transaction);
        return false;
    }
    if (recordTake(transaction->lua)) {
        lua_pop(transaction->lua, 1);
    }
    return true;
}

static bool commitUsersEdit(Transaction *transaction, Error *error) {
    Replay replay = {
        .origin = transaction->patch->origin,
        .step = transaction->step,
        .isLoad = transaction->patch->isLoad,
        .random = transaction->random,
    };
    if (!closeEdit(transaction, &replay, error)) {
        return false;
    }
    bool done = true;
    if (replay.journal.count == 0 && replay.record == LUA_NOREF) {
        replayFree(transaction->lua, &replay);
    } else if (!transaction->undoable) {
        done = transactionReplay(transaction, &replay, error);
        replayFree(transaction->lua, &replay);
    } else {
        replay.label = copyText(transaction->label ? transaction->label : "an edit");
        transaction->loadedDigest = 0;
        transaction->userEdits++;
        stepsForgetUndone(transaction);
        done = stepsAdd(transaction, replay, error);
    }
    return done && (!transaction->isUrgent || quantizeLand(transaction, error));
}

bool transactionCommit(Transaction *transaction, char **summary, Error *error) {
    if (!resolve(transaction, error)) {
        transactionRollback(transaction);
        return false;
    }
    char *changes = summary ? patchSummary(transaction->patch) : NULL;
    bool committed = transaction->undoable || transaction->waits
                         ? commitUsersEdit(transaction, error)
                         : commitForGood(transaction, error);
    if (committed && summary) {
        *summary = changes;
    } else {
        free(changes);
    }
    return committed;
}

bool transactionReplay(Transaction *transaction, Replay *replay, Error *error) {
    Replay back = *replay;
    back.journal = (Journal){0};
    openEdit(transaction, replay->origin, EDIT_BY_REPLAY);
    play(transaction, replay);
    if (!closeEdit(transaction, &back, error)) {
        return false;
    }
    if (replay->isLoad && replay->unheard) {
        transaction->random = replay->random;
    }
    transaction->userEdits++;
    replay->label = NULL;
    replayFree(transaction->lua, replay);
    *replay = back;
    return true;
}

void replayFree(lua_State *lua, Replay *replay) {
    journalFree(&replay->journal);
    luaL_unref(lua, LUA_REGISTRYINDEX, replay->record);
    free(replay->label);
}
