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

/* One wait of a task. Those of a task that has ended stay in their heap, and are skipped. */
typedef struct {
    double due; /* a frame or a beat */
    int64_t order;
    int64_t ticket; /* tells it from the same wait of a task that has come back */
    int64_t id;
    Origin origin;
    double seconds;        /* of a wait for a frame: the time before rounding, so nothing drifts */
    double period, offset; /* of clock.sync; without a period, a jump ends the wait for good */
    int64_t since;
    bool isFixed; /* for a time, and not for a while */
    NativeTask native;
    void *context;
} Wait;

typedef ARRAY(Wait) WaitHeap;

typedef enum {
    TASK_TIMER, /* the library's, which sets it again if an edit is replayed */
    TASK_SPAWNED,
    TASK_CALLBACK,
    TASK_LOOP,
} TaskKind;

/* A Lua userdata, in a table by its id while it lives. */
typedef struct {
    int64_t id;
    TaskKind kind;
    Origin origin;
    int64_t loop;   /* the named loop that it is, or that started it; or 0 */
    int64_t family; /* see task.h; 0 if it has neither started a callback nor been started by one */
    Wait wait;
    bool waits, finished, hasHeld;
    int64_t endedAt;
    int briefWaits; /* in a row */
} Task;

/* Its user values: the function or its coroutine, and a function to spawn if it fails. */
enum { TASK_CODE = 1, TASK_ON_FAILURE };

typedef struct {
    lua_State *lua;
    Patch *patch;
    WaitHeap frames, beats;
    int64_t lastId, lastOrder;
    unsigned jumpsSeen;
    double seconds; /* logical time before rounding */

    /* The task that is running. */
    lua_State *thread;
    Task *task;
    bool sleeps;

    /* How tasks come back and go while an edit is replayed. */
    bool runsLateTasks;  /* those from the prompt whose time has passed */
    bool sparesThePatch; /* its callbacks stay as they are */

    lua_State *spareThread;
} Scheduler;

void schedulerWaitUntil(Scheduler *scheduler, Task *task, double seconds);
void schedulerWaitForBeat(Scheduler *scheduler, Task *task, double beat);
void schedulerWaitForMultiple(Scheduler *scheduler, Task *task, double period, double offset);

/* For a task that has come back: it waits for what was left when it ended. False if its time has
 * passed. */
bool schedulerWaitAgain(Scheduler *scheduler, Task *task);

/* Frees the room of the waits that will be skipped. */
void schedulerTidy(Scheduler *scheduler, lua_State *lua);

/* Runs a task up to its first sleep, inside the open edit, with `args` values from the stack. */
bool schedulerStart(Scheduler *scheduler, lua_State *lua, int64_t id, int args, Error *error);

/* Runs C code on a frame, or at once if that is past. Takes the reference to a shared `context`,
 * which may be NULL. */
void schedulerCallAt(Scheduler *scheduler, int64_t frame, NativeTask task, void *context);

/* How many tasks wait: the library's, which play patterns, or else the user's. */
int schedulerCountTasks(Scheduler *scheduler, bool ofLibrary);

/* The next frame with something to run, or NEVER. */
int64_t schedulerNextFrame(Scheduler *scheduler);

/* On such a frame: takes the wait that is due, whose context is then the caller's to release. False
 * if that is skipped, or if the waits have only been put in order after a jump. */
bool schedulerTakeNext(Scheduler *scheduler, Wait *wait);

void schedulerMoveTo(Scheduler *scheduler, int64_t frame);

void schedulerFree(Scheduler *scheduler);
