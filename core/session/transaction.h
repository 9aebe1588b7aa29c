/* One edit: a load, a line at the prompt or a turn of a callback. It covers the patch, and on
 * Lua's side globals, callbacks, random numbers and whatever the library asks to have undone. */
#pragma once

#include <lua.h>

#include "core/graph/control/patch.h"

struct Session;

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
    bool hasRecord;
    bool undoable;
    int64_t firstTask;
    RandomState random, randomBefore;
    ARRAY(PastEdit) history;
} Transaction;

typedef enum {
    EDIT_BY_CALLBACK,
    EDIT_BY_HAND, /* undo() can take it back */
    EDIT_BY_LOAD,
} EditSource;

void transactionBegin(struct Session *session, Origin origin, EditSource source);
void transactionRollback(struct Session *session);

/* Commits, or rolls back if that fails. `summary`, if given, is as from patchSummary. */
bool transactionCommit(struct Session *session, char **summary, Error *error);

/* Pops a function, to be called if the edit fails or is undone. */
void transactionOnUndo(lua_State *lua);

/* Before a raw write to the table at `table`, under the key at `key`: keeps the old value. */
void transactionSaveField(lua_State *lua, int table, int key);

/* Takes the last edit back, within the open one. False if there is none. */
bool transactionUndo(lua_State *lua);

void transactionFree(Transaction *transaction);
