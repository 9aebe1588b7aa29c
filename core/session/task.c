#include "core/session/task.h"

#include <lauxlib.h>

#include "core/script/record.h"
#include "core/script/script.h"

static const char TASKS[] = "reelpatch.tasks";

typedef enum { SWEEP_CALLBACKS, SWEEP_OF_PATCH } Sweep;

/* Pops the task, or nil. */
static void setTask(lua_State *lua, int64_t id) {
    scriptPushTable(lua, TASKS);
    lua_insert(lua, -2);
    lua_rawseti(lua, -2, id);
    lua_pop(lua, 1);
}

Task *taskCreate(Scheduler *scheduler, lua_State *lua, TaskKind kind, Origin origin) {
    Task *task = lua_newuserdatauv(lua, sizeof *task, TASK_ON_FAILURE);
    *task = (Task){++scheduler->lastId, kind, origin};
    if (kind == TASK_CALLBACK && scheduler->task && !scheduler->patch->isLoad) {
        task->loop = scheduler->task->loop;
    }
    lua_insert(lua, -2);
    lua_setiuservalue(lua, -2, TASK_CODE);
    setTask(lua, task->id);
    return task;
}

Task *taskPush(lua_State *lua, int64_t id) {
    scriptPushTable(lua, TASKS);
    lua_rawgeti(lua, -1, id);
    lua_remove(lua, -2);
    return lua_touserdata(lua, -1);
}

Task *taskFind(lua_State *lua, int64_t id) {
    Task *task = taskPush(lua, id);
    lua_pop(lua, 1);
    return task;
}

void tasksDrop(lua_State *lua, int64_t first, int64_t end) {
    for (int64_t id = first; id < end; id++) {
        lua_pushnil(lua);
        setTask(lua, id);
    }
}

/* Pops a value into the list under it. */
static void append(lua_State *lua) {
    lua_rawseti(lua, -2, (lua_Integer)lua_rawlen(lua, -2) + 1);
}

static int reviveListed(lua_State *lua);
static int endListed(lua_State *lua);

/* Pops a list of tasks, which `undo` gets with the scheduler as its upvalues. */
static void recordList(Scheduler *scheduler, lua_State *lua, lua_CFunction undo) {
    if (lua_rawlen(lua, -1) == 0) {
        lua_pop(lua, 1);
        return;
    }
    lua_pushlightuserdata(lua, scheduler);
    lua_pushcclosure(lua, undo, 2);
    recordOnUndo(lua);
}

static bool isSpared(const Scheduler *scheduler, const Task *task) {
    return scheduler->sparesThePatch && task->origin == ORIGIN_PATCH && task->kind != TASK_LOOP;
}

/* Pops a list of tasks. */
static void endTasks(Scheduler *scheduler, lua_State *lua) {
    lua_newtable(lua);
    for (lua_Integer i = 1; lua_rawgeti(lua, -2, i) != LUA_TNIL; i++) {
        Task *task = lua_touserdata(lua, -1);
        if (taskFind(lua, task->id) && !isSpared(scheduler, task)) {
            task->endedAt = scheduler->patch->rack->now;
            tasksDrop(lua, task->id, task->id + 1);
            append(lua);
        } else {
            lua_pop(lua, 1);
        }
    }
    lua_pop(lua, 1);
    recordList(scheduler, lua, reviveListed);
    lua_pop(lua, 1);
}

static int endListed(lua_State *lua) {
    lua_pushvalue(lua, lua_upvalueindex(1));
    endTasks(lua_touserdata(lua, lua_upvalueindex(2)), lua);
    return 0;
}

static int reviveListed(lua_State *lua) {
    Scheduler *scheduler = lua_touserdata(lua, lua_upvalueindex(2));
    lua_newtable(lua);
    for (lua_Integer i = 1; lua_rawgeti(lua, lua_upvalueindex(1), i) != LUA_TNIL; i++) {
        Task *task = lua_touserdata(lua, -1);
        bool isWanted = !task->finished && !taskFind(lua, task->id) && !isSpared(scheduler, task);
        if (isWanted && (!task->waits || schedulerWaitAgain(scheduler, task))) {
            lua_pushvalue(lua, -1);
            setTask(lua, task->id);
            append(lua);
        } else {
            lua_pop(lua, 1);
        }
    }
    lua_pop(lua, 1);
    recordList(scheduler, lua, endListed);
    return 0;
}

/* Adds a task to the list on top of the stack, if it lives and is not the library's timer. */
static void listTask(lua_State *lua, int64_t id) {
    const Task *task = taskPush(lua, id);
    if (task && task->kind != TASK_TIMER) {
        append(lua);
    } else {
        lua_pop(lua, 1);
    }
}

void taskCancel(Scheduler *scheduler, lua_State *lua, int64_t id) {
    lua_newtable(lua);
    listTask(lua, id);
    endTasks(scheduler, lua);
}

void tasksRecordNew(Scheduler *scheduler, lua_State *lua, int64_t first) {
    lua_newtable(lua);
    for (int64_t id = first; id <= scheduler->lastId; id++) {
        listTask(lua, id);
    }
    recordList(scheduler, lua, endListed);
}

static bool isSwept(lua_State *lua, const Task *task, Sweep sweep) {
    if (sweep == SWEEP_CALLBACKS) {
        return task->kind == TASK_CALLBACK;
    }
    return task->origin == ORIGIN_PATCH && !taskFind(lua, task->loop);
}

static void sweepNow(Scheduler *scheduler, lua_State *lua, Sweep sweep) {
    lua_newtable(lua);
    int list = lua_gettop(lua);
    scriptPushTable(lua, TASKS);
    for (lua_pushnil(lua); lua_next(lua, list + 1); lua_settop(lua, list + 2)) {
        if (isSwept(lua, lua_touserdata(lua, -1), sweep)) {
            lua_rawseti(lua, list, (lua_Integer)lua_rawlen(lua, list) + 1);
        }
    }
    lua_pop(lua, 1);
    endTasks(scheduler, lua);
    schedulerTidy(scheduler, lua);
}

static int sweepAgain(lua_State *lua) {
    sweepNow(lua_touserdata(lua, lua_upvalueindex(1)), lua,
             (Sweep)lua_tointeger(lua, lua_upvalueindex(2)));
    return 0;
}

/* An edit that lands later also ends those that have started since. */
static void sweepTasks(Scheduler *scheduler, lua_State *lua, Sweep sweep) {
    sweepNow(scheduler, lua, sweep);
    lua_pushlightuserdata(lua, scheduler);
    lua_pushinteger(lua, sweep);
    lua_pushcclosure(lua, sweepAgain, 2);
    recordOnRedo(lua);
}

void tasksCancelCallbacks(Scheduler *scheduler, lua_State *lua) {
    sweepTasks(scheduler, lua, SWEEP_CALLBACKS);
}

void tasksCancelOfPatch(Scheduler *scheduler, lua_State *lua) {
    sweepTasks(scheduler, lua, SWEEP_OF_PATCH);
}
