/* `at` and `clock`. Named loops are built on these, in scripts/lua/loops.lua. */
#include "core/bindings/convert.h"
#include "core/session/binding.h"
#include "core/session/task.h"

static const double FARTHEST = 1e9;

/* One brief wait may be a rounding error. With many in a row, time would hardly move. */
static const double BRIEF_SECONDS = 1e-5;
enum { MOST_BRIEF_WAITS = 100 };

static const char *const origins[] = {[ORIGIN_PATCH] = "patch", [ORIGIN_PROMPT] = "prompt", 0};

static const ParamInfo timeInfo = {"the time", .unit = "s", .min = -FARTHEST, .max = FARTHEST};
static const ParamInfo sleepInfo = {"the time", .unit = "s", .max = FARTHEST};
static const ParamInfo periodInfo = {"the period", .unit = "beats", .min = 1e-4, .max = FARTHEST};
static const ParamInfo beatInfo = {"the beat", .min = -FARTHEST, .max = FARTHEST};

static Scheduler *schedulerOf(lua_State *lua) {
    return &sessionOf(lua)->scheduler;
}

static Task *addTask(lua_State *lua, int index, const char *caller, TaskKind kind, Origin origin) {
    Scheduler *scheduler = schedulerOf(lua);
    if (!lua_isfunction(lua, index)) {
        luaL_error(lua, "%s needs a function to run, not %s", caller, describeValue(lua, index));
    }
    if (scheduler->frames.count + scheduler->beats.count >= MAX_TASKS) {
        luaL_error(lua, "too many callbacks are waiting: the limit is %d", MAX_TASKS);
    }
    lua_pushvalue(lua, index);
    return taskCreate(scheduler, lua, kind, origin);
}

/* Gives how many brief waits in a row the running task has made with this one. */
static int countBriefWaits(lua_State *lua, double seconds, const char *caller) {
    const Task *task = schedulerOf(lua)->task;
    int count = task && seconds < BRIEF_SECONDS ? task->briefWaits + (seconds > 0) : 0;
    if (count > MOST_BRIEF_WAITS) {
        luaL_error(lua,
                   "%s: %f s is too short to wait again and again: the least is 0.00001 s, and "
                   "m:ramp moves a parameter smoothly",
                   caller, seconds);
    }
    return count;
}

static int at(lua_State *lua) {
    Session *session = sessionOf(lua);
    if (!lua_isfunction(lua, 2)) {
        checkNoComma(lua, 1, 2, "at");
    }
    double seconds = checkNumber(lua, 1, "at", &timeInfo);
    int briefWaits = countBriefWaits(lua, seconds - session->scheduler.seconds, "at");
    Task *task = addTask(lua, 2, "at", TASK_CALLBACK, session->patch->origin);
    task->briefWaits = briefWaits;
    lua_pushinteger(lua, task->id);
    /* A reload comes after the callbacks of its own frame, which have had their turn. */
    bool reloading = session->patch->isLoad && session->patch->loads > 0;
    double firstFree = (double)(session->rack->now + reloading);
    if (floor(seconds * session->host.sampleRate + 0.5) >= firstFree) {
        schedulerWaitUntil(&session->scheduler, task, seconds);
        task->wait.isFixed = true;
    } else {
        tasksDrop(lua, task->id, task->id + 1);
    }
    return 1;
}

static int atBeat(lua_State *lua) {
    double beat = checkNumber(lua, 1, "at_beat", &beatInfo);
    Task *task = addTask(lua, 2, "at_beat", TASK_TIMER, ORIGIN_LIBRARY);
    schedulerWaitForBeat(schedulerOf(lua), task, beat);
    lua_pushinteger(lua, task->id);
    return 1;
}

/* host.spawn(fn, origin): as an edit of its own on this frame, which belongs to that origin. */
static int spawn(lua_State *lua) {
    Origin origin = luaL_checkoption(lua, 2, NULL, origins);
    schedulerWaitUntil(schedulerOf(lua), addTask(lua, 1, "spawn", TASK_SPAWNED, origin),
                       schedulerOf(lua)->seconds);
    return 0;
}

typedef struct {
    Shared shared;
    Session *session;
    int function;
    Origin origin;
} Errand;

static bool runErrand(void *context, Error *error) {
    const Errand *errand = context;
    lua_State *lua = errand->session->lua;
    errand->session->patch->origin = errand->origin;
    lua_rawgeti(lua, LUA_REGISTRYINDEX, errand->function);
    luaL_unref(lua, LUA_REGISTRYINDEX, errand->function);
    return scriptCall(lua, 0, NULL, error);
}

/* host.at_once(fn): in the open edit, or as one of its own if that has to wait for the beat. */
static int atOnce(lua_State *lua) {
    Session *session = sessionOf(lua);
    lua_settop(lua, 1);
    if (!session->transaction.waits) {
        lua_call(lua, 0, 0);
        return 0;
    }
    int function = luaL_ref(lua, LUA_REGISTRYINDEX);
    Errand *errand = sharedCreate(sizeof *errand, NULL);
    errand->session = session;
    errand->function = function;
    errand->origin = session->patch->origin;
    schedulerCallAt(&session->scheduler, session->rack->now, runErrand, errand);
    return 0;
}

static int run(lua_State *lua) {
    int64_t id = addTask(lua, 1, "clock.run", TASK_CALLBACK, sessionOf(lua)->patch->origin)->id;
    Error error;
    if (!schedulerStart(schedulerOf(lua), lua, id, lua_gettop(lua) - 1, &error)) {
        return scriptRaise(lua, &error);
    }
    lua_pushinteger(lua, id);
    return 1;
}

static Scheduler *checkInTask(lua_State *lua, const char *caller) {
    Scheduler *scheduler = schedulerOf(lua);
    if (lua != scheduler->thread || !lua_isyieldable(lua)) {
        luaL_error(lua,
                   "%s works only in a function started by clock.run or at, or in a clock.loop",
                   caller);
    }
    return scheduler;
}

static int sleepFor(lua_State *lua) {
    checkNoComma(lua, 1, 1, "clock.sleep");
    Scheduler *scheduler = checkInTask(lua, "clock.sleep");
    double seconds = checkNumber(lua, 1, "clock.sleep", &sleepInfo);
    scheduler->task->briefWaits = countBriefWaits(lua, seconds, "clock.sleep");
    schedulerWaitUntil(scheduler, scheduler->task, scheduler->seconds + seconds);
    scheduler->sleeps = true;
    return lua_yield(lua, 0);
}

static int syncTo(lua_State *lua) {
    bool lacksPeriod = lua_isinteger(lua, 1) && lua_tointeger(lua, 1) == 0; /* as in sync(0,5) */
    if (lacksPeriod && commaHint(lua, 1)[0]) {
        return luaL_error(lua, "clock.sync: the period cannot be 0%s", commaHint(lua, 1));
    }
    checkNoComma(lua, 1, 2, "clock.sync");
    Scheduler *scheduler = checkInTask(lua, "clock.sync");
    double period = checkNumber(lua, 1, "clock.sync", &periodInfo);
    double offset = lua_isnoneornil(lua, 2) ? 0 : checkNumber(lua, 2, "clock.sync", &beatInfo);
    scheduler->task->briefWaits = 0;
    schedulerWaitForMultiple(scheduler, scheduler->task, period, offset);
    scheduler->sleeps = true;
    return lua_yield(lua, 0);
}

static int cancel(lua_State *lua) {
    taskCancel(schedulerOf(lua), lua, luaL_checkinteger(lua, 1));
    return 0;
}

static int cancelCallbacks(lua_State *lua) {
    tasksCancelCallbacks(schedulerOf(lua), lua);
    return 0;
}

/* host.become_loop(origin, on_failure): gives the running task's id. */
static int becomeLoop(lua_State *lua) {
    Task *task = checkInTask(lua, "become_loop")->task;
    task->kind = TASK_LOOP;
    task->loop = task->id;
    task->origin = sessionOf(lua)->patch->origin = luaL_checkoption(lua, 1, NULL, origins);
    if (taskPush(lua, task->id)) {
        lua_pushvalue(lua, 2);
        lua_setiuservalue(lua, -2, TASK_ON_FAILURE);
    }
    lua_pushinteger(lua, task->id);
    return 1;
}

static int runningLoop(lua_State *lua) {
    const Task *task = schedulerOf(lua)->task;
    lua_pushinteger(lua, task ? task->loop : 0);
    return 1;
}

static int taskLives(lua_State *lua) {
    lua_pushboolean(lua, taskFind(lua, luaL_checkinteger(lua, 1)) != NULL);
    return 1;
}

static int now(lua_State *lua) {
    lua_pushnumber(lua, sessionOf(lua)->scheduler.seconds);
    return 1;
}

static void openClock(lua_State *lua) {
    static const luaL_Reg api[] = {{"at", at}, {0}};
    static const luaL_Reg host[] = {
        {"at_beat", atBeat},
        {"spawn", spawn},
        {"cancel", cancel},
        {"cancel_callbacks", cancelCallbacks},
        {"become_loop", becomeLoop},
        {"running_loop", runningLoop},
        {"task_lives", taskLives},
        {"at_once", atOnce},
        {0},
    };
    static const luaL_Reg clock[] = {
        {"run", run}, {"sleep", sleepFor}, {"sync", syncTo}, {"now", now}, {0},
    };
    bindFunctions(lua, API_TABLE, api);
    bindFunctions(lua, HOST_TABLE, host);
    luaL_newlib(lua, clock);
    lua_setfield(lua, API_TABLE, "clock");
}

const Binding clockBinding = {openClock};
