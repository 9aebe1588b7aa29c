/* Callbacks in logical time. Some wait for a frame and some for a beat. The order of beats does
 * not depend on the tempo, so a tempo change moves all of those at no cost. */
#pragma once

#include <lua.h>

#include "core/graph/control/patch.h"

enum { MAX_TASKS = 1000000 };

struct Session;

/* Runs as an edit of its own. */
typedef bool (*NativeTask)(struct Session *session, void *context, Error *error);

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
int64_t schedulerAddTask(lua_State *lua);

void schedulerWaitUntil(struct Session *session, int64_t id, Origin origin, double seconds);
void schedulerWaitForBeat(struct Session *session, int64_t id, double beat);
void schedulerWaitForMultiple(struct Session *session, int64_t id, double period, double offset);

/* Runs a task up to its first sleep, inside the open edit, with `args` values from the stack. */
bool schedulerStart(lua_State *lua, int64_t id, int args, Error *error);

/* Runs C code on a frame, or at once if that is past. Takes the reference to a shared `context`,
 * which may be NULL. */
void schedulerCallAt(struct Session *session, int64_t frame, NativeTask task, void *context);

/* Ends a task in a way that a failed edit takes back. */
void schedulerCancel(lua_State *lua, int64_t id);

/* For good: the ids from `first` up to `end`, or all that the patch made before `end`. */
void schedulerEndTasks(lua_State *lua, int64_t first, int64_t end);
void schedulerEndPatchTasks(struct Session *session, int64_t end);

/* How many tasks wait: the library's, which play patterns, or else the user's. */
int schedulerCountTasks(struct Session *session, bool ofLibrary);

/* The next frame with something to run, or NEVER. */
int64_t schedulerNextFrame(struct Session *session);
bool schedulerRunNext(struct Session *session, Error *error);
void schedulerMoveTo(struct Session *session, int64_t frame);

void schedulerFree(Scheduler *scheduler);

/* The Lua tables of functions to call after a jump of the transport, and before a load. */
#define JUMP_LISTENERS "reelpatch.on_jump"
#define RELOAD_LISTENERS "reelpatch.on_reload"
