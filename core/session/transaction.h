/* One edit: a load, a line at the prompt or a turn of a callback. It covers the patch, and on
 * Lua's side globals, callbacks, random numbers and whatever the library asks to have undone. */
#pragma once

#include "core/session/scheduler.h"

/* The Lua table of functions to call at the end of an edit that has made modules, once those have
 * their names and have merged. They may make no more modules or cables. */
#define NAMED_LISTENERS "reelpatch.on_named"

typedef struct {
    uint64_t seed, drawn;
} RandomState;

/* A committed edit that undo() can take back. */
typedef struct {
    Journal journal;
    int record; /* a reference to its Lua side, or LUA_NOREF */
    int64_t firstTask, endTask;
} PastEdit;

typedef struct {
    lua_State *lua;
    Patch *patch;
    Scheduler *scheduler;
    bool undoable;
    int64_t firstTask;
    RandomState random, randomBefore;
    ARRAY(PastEdit) history;
    uint64_t loadedDigest; /* of the running patch; 0 once it is edited by hand or has failed */
} Transaction;

typedef enum {
    EDIT_BY_CALLBACK,
    EDIT_BY_HAND, /* undo() can take it back */
    EDIT_BY_LOAD,
} EditSource;

void transactionBegin(Transaction *transaction, Origin origin, EditSource source);
void transactionRollback(Transaction *transaction);

/* Commits, or rolls back if that fails. `summary`, if given, is as from patchSummary. */
bool transactionCommit(Transaction *transaction, char **summary, Error *error);

/* Takes the last edit back, within the open one. False if there is none. */
bool transactionUndo(Transaction *transaction, lua_State *lua);

void transactionFree(Transaction *transaction);
