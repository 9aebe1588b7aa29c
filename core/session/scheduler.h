/* Callbacks in logical time. Some wait for a frame and some for a beat. The order of beats does
 * not depend on the tempo, so a tempo change moves all of those at no cost. */
#pragma once

#include <lua.h>

#include "core/graph/control/patch.h"

enum { MAX_TASKS = 1000000 };

/* The Lua table of functions to call after a jump of the transport. */
#define JUMP_LISTENERS "reelpatch.on_jump"

/* Runs as an edit of its own. */
typedef bool (*NativeTask)(void *context, Error *error);

/* One wait of a task. The task itself, a function or a coroutine, is in a Lua table by its id. */
typedef struct {
    double due; /* a frame or a beat */
    int64_t order;
    int64_t id;
    Origin origin;
    double seconds;        /* of a wait for a frame: the time before rounding, so nothing drifts */
    double period, offset; /* of clock.sync; without a period, a jump ends the wait for good */
    int64_t since;
    NativeTask native;
    void *context;
} Wait;

typedef ARRAY(Wait) WaitHeap;

typedef struct {
    lua_State *lua;
    Patch *patch;
    WaitHeap frames, beats;
    int64_t lastId, lastOrder;
    unsigned jumpsSeen;
    double seconds; /* logical time before rounding */

    /* The task that is running. */
    lua_State *thread;
    int64_t id;
    bool sleeps;

    lua_State *spareThread;
} Scheduler;

/* Pops a function, and gives it an id. It does not run before it is started or made to wait. */
int64_t schedulerAddTask(Scheduler *scheduler, lua_State *lua);

void schedulerWaitUntil(Scheduler *scheduler, int64_t id, Origin origin, double seconds);
void schedulerWaitForBeat(Scheduler *scheduler, int64_t id, double beat);
void schedulerWaitForMultiple(Scheduler *scheduler, int64_t id, double period, double offset);

/* Runs a task up to its first sleep, inside the open edit, with `args` values from the stack. */
bool schedulerStart(Scheduler *scheduler, lua_State *lua, int64_t id, int args, Error *error);

/* Runs C code on a frame, or at once if that is past. Takes the reference to a shared `context`,
 * which may be NULL. */
void schedulerCallAt(Scheduler *scheduler, int64_t frame, NativeTask task, void *context);

/* Ends a task in a way that a failed edit takes back. */
void schedulerCancel(lua_State *lua, int64_t id);

/* For good: the ids from `first` up to `end`, or all that the patch made before `end`. */
void schedulerEndTasks(lua_State *lua, int64_t first, int64_t end);
void schedulerEndPatchTasks(Scheduler *scheduler, int64_t end);

/* How many tasks wait: the library's, which play patterns, or else the user's. */
int schedulerCountTasks(Scheduler *scheduler, bool ofLibrary);

/* The next frame with something to run, or NEVER. */
int64_t schedulerNextFrame(Scheduler *scheduler);

/* On such a frame: takes the wait that is due, whose context is then the caller's to release. After
 * a jump it only puts the waits in order, and gives false. */
bool schedulerTakeNext(Scheduler *scheduler, Wait *wait);

void schedulerMoveTo(Scheduler *scheduler, int64_t frame);

void schedulerFree(Scheduler *scheduler);
