/* One edit: a load, a line at the prompt or a turn of a callback. It covers the patch, and on
 * Lua's side globals, callbacks, random numbers and whatever the library asks to have undone.
 *
 * Taking an edit back is an edit too, so one Replay serves for undo, for redo and for quantize: an
 * edit that has to wait is run, checked and taken back, and what that leaves is played on the beat.
 */
#pragma once

#include "core/session/scheduler.h"

/* The Lua table of functions to call at the end of an edit that has made modules, once those have
 * their names and have merged. They may make no more modules or cables. */
#define NAMED_LISTENERS "reelpatch.on_named"

/* The same for the end of a load, after those. */
#define LOADED_LISTENERS "reelpatch.on_loaded"

typedef struct {
    uint64_t seed, drawn;
} RandomState;

/* The changes that take an edit back, or that make it again. */
typedef struct {
    Journal journal;
    int record; /* a reference to its Lua side, or LUA_NOREF */
    Origin origin;
    char *label;   /* what the user did */
    unsigned step; /* the same for all the edits of one line */
    bool unheard;  /* it has yet to land */
    bool isLoad;
    RandomState random; /* as a load left it */
} Replay;

typedef ARRAY(Replay) ReplayArray;

typedef enum {
    EDIT_BY_CALLBACK,
    EDIT_BY_HAND, /* undo() can take it back */
    EDIT_BY_LOAD,
    EDIT_BY_REPLAY,
} EditSource;

/* The waiting edits, made for a while so that the next one sees them. */
typedef struct {
    PatchAside patch;
    int record;
    int64_t firstTask;
} Preview;

typedef struct {
    lua_State *lua;
    Patch *patch;
    Scheduler *scheduler;
    RandomState random;
    ReplayArray past, undone, waiting;
    unsigned userEdits;    /* counts them as they are made, land, and are undone */
    uint64_t loadedDigest; /* of the running patch; 0 once it is edited by hand or has failed */

    /* What the user is doing, which may take several edits; see stepsBegin. */
    char *label;
    unsigned step;

    /* The open edit. */
    EditSource source;
    bool undoable;
    bool waits;    /* for the next multiple of the quantize */
    bool isUrgent; /* it lands at once even so, behind those that are waiting */
    int64_t firstTask;
    RandomState randomBefore;
    Preview preview;
} Transaction;

void transactionBegin(Transaction *transaction, Origin origin, EditSource source);
void transactionRollback(Transaction *transaction);

/* Commits, or rolls back if that fails. `summary`, if given, is as from patchSummary. */
bool transactionCommit(Transaction *transaction, char **summary, Error *error);

/* Plays and commits it as an edit of its own, and leaves the way back in its place. */
bool transactionReplay(Transaction *transaction, Replay *replay, Error *error);

void replayFree(lua_State *lua, Replay *replay);
