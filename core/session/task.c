#include "core/session/task.h"

#include <lauxlib.h>

#include "core/script/record.h"
#include "core/script/script.h"

static const char TASKS[] = "reelpatch.tasks";
static const char FAMILY_SIZES[] = "reelpatch.family_sizes";

typedef enum { SWEEP_CALLBACKS, SWEEP_OF_PATCH } Sweep;

static lua_Integer familySize(lua_State *lua, int64_t family) {
    scriptPushTable(lua, FAMILY_SIZES);
    lua_rawgeti(lua, -1, family);
    lua_Integer size = lua_tointeger(lua, -1);
    lua_pop(lua, 2);
    return size;
}

static void countInFamily(lua_State *lua, const Task *task, int change) {
    if (!task || !task->family) {
        return;
    }
    lua_Integer size = familySize(lua, task->family) + change;
    scriptPushTable(lua, FAMILY_SIZES);
    if (size > 0) {
        lua_pushinteger(lua, size);
    } else {
        lua_pushnil(lua);
    }
    lua_rawseti(lua, -2, task->family);
    lua_pop(lua, 1);
}

/* Negative, so that as a holder it is no task's id. */
static int64_t familyOf(lua_State *lua, Task *task) {
    if (!task->family) {
        task->family = -task->id;
        countInFamily(lua, taskFind(lua, task->id), 1);
    }
    return task->family;
}

bool taskHolderLives(void *lua, int64_t holder) {
    return holder < 0 ? familySize(lua, holder) > 0 : taskFind(lua, holder) != NULL;
}

void taskBequeath(Scheduler *scheduler, lua_State *lua, const Task *task) {
    int64_t heir = task->family && familySize(lua, task->family) > 0 ? task->family : 0;
    if (task->hasHeld) {
        patchPassHolds(scheduler->patch, task->id, heir);
    }
    if (task->family && !heir) {
        patchPassHolds(scheduler->patch, task->family, 0);
    }
}

/* Pops the task, or nil. */
static void setTask(lua_State *lua, int64_t id) {
    countInFamily(lua, taskFind(lua, id), -1);
    countInFamily(lua, lua_touserdata(lua, -1), 1);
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
    /* One that reloads is no parent of the new file's callbacks, but those may be of others. */
    Task *parent = kind == TASK_CALLBACK ? scheduler->task : NULL;
    if (parent && parent->id == scheduler->patch->holder) {
        task->family = familyOf(lua, parent);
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

enum { LIST = 1, SCHEDULER, WITH_FAMILIES };

/* Pops a list of tasks. `undo` gets it and the other arguments as its upvalues. */
static void recordList(Scheduler *scheduler, lua_State *lua, lua_CFunction undo,
                       bool withFamilies) {
    if (lua_rawlen(lua, -1) == 0) {
        lua_pop(lua, 1);
        return;
    }
    lua_pushlightuserdata(lua, scheduler);
    lua_pushboolean(lua, withFamilies);
    lua_pushcclosure(lua, undo, WITH_FAMILIES);
    recordOnUndo(lua);
}

static bool isSpared(const Scheduler *scheduler, const Task *task) {
    return scheduler->sparesThePatch && task->origin == ORIGIN_PATCH && task->kind != TASK_LOOP;
}

/* Replaces the list on top of the stack by one that has the living members of its families too. */
static void addFamilies(lua_State *lua) {
    int list = lua_gettop(lua);
    int families = list + 1;
    lua_newtable(lua);
    lua_newtable(lua);
    bool hasFamilies = false;
    for (lua_Integer i = 1; lua_rawgeti(lua, list, i) != LUA_TNIL; i++) {
        const Task *task = lua_touserdata(lua, -1);
        hasFamilies |= task->family != 0;
        lua_pushboolean(lua, task->family != 0);
        lua_rawseti(lua, families, task->family);
        append(lua);
    }
    lua_pop(lua, 1);
    lua_replace(lua, list);
    scriptPushTable(lua, TASKS);
    int tasks = lua_gettop(lua);
    for (lua_pushnil(lua); hasFamilies && lua_next(lua, tasks); lua_settop(lua, tasks + 1)) {
        const Task *task = lua_touserdata(lua, -1);
        lua_rawgeti(lua, families, task->family);
        if (lua_toboolean(lua, -1)) {
            lua_pop(lua, 1);
            lua_rawseti(lua, list, (lua_Integer)lua_rawlen(lua, list) + 1);
        }
    }
    lua_settop(lua, list);
}

/* Pops a list of tasks. */
static void endTasks(Scheduler *scheduler, lua_State *lua, bool withFamilies) {
    if (withFamilies) {
        addFamilies(lua);
    }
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
    recordList(scheduler, lua, reviveListed, withFamilies);
    lua_pop(lua, 1);
}

static int endListed(lua_State *lua) {
    lua_pushvalue(lua, lua_upvalueindex(LIST));
    endTasks(lua_touserdata(lua, lua_upvalueindex(SCHEDULER)), lua,
             lua_toboolean(lua, lua_upvalueindex(WITH_FAMILIES)));
    return 0;
}

static int reviveListed(lua_State *lua) {
    Scheduler *scheduler = lua_touserdata(lua, lua_upvalueindex(SCHEDULER));
    lua_newtable(lua);
    for (lua_Integer i = 1; lua_rawgeti(lua, lua_upvalueindex(LIST), i) != LUA_TNIL; i++) {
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
    recordList(scheduler, lua, endListed, lua_toboolean(lua, lua_upvalueindex(WITH_FAMILIES)));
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
    endTasks(scheduler, lua, false);
}

void tasksRecordNew(Scheduler *scheduler, lua_State *lua, int64_t first) {
    lua_newtable(lua);
    for (int64_t id = first; id <= scheduler->lastId; id++) {
        listTask(lua, id);
    }
    recordList(scheduler, lua, endListed, true);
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
    endTasks(scheduler, lua, false);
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
