/* `at` and `clock`. */
#include "core/bindings/convert.h"
#include "core/session/binding.h"

static const double FARTHEST = 1e9;

static const ParamInfo timeInfo = {"the time", .unit = "s", .min = -FARTHEST, .max = FARTHEST};
static const ParamInfo sleepInfo = {"the time", .unit = "s", .max = FARTHEST};
static const ParamInfo periodInfo = {"the period", .unit = "beats", .min = 1e-4, .max = FARTHEST};
static const ParamInfo beatInfo = {"the beat", .min = -FARTHEST, .max = FARTHEST};

static int64_t addTask(lua_State *lua, int index, const char *caller) {
    if (!lua_isfunction(lua, index)) {
        luaL_error(lua, "%s needs a function to run, not %s", caller, describeValue(lua, index));
    }
    lua_pushvalue(lua, index);
    return schedulerAddTask(&sessionOf(lua)->scheduler, lua);
}

static int at(lua_State *lua) {
    Session *session = sessionOf(lua);
    double seconds = checkNumber(lua, 1, "at", &timeInfo);
    int64_t id = addTask(lua, 2, "at");
    /* A reload comes after the callbacks of its own frame, which have had their turn. */
    bool reloading = session->patch->isLoad && session->patch->loads > 0;
    double firstFree = (double)(session->rack->now + reloading);
    if (floor(seconds * session->host.sampleRate + 0.5) >= firstFree) {
        schedulerWaitUntil(&session->scheduler, id, session->patch->origin, seconds);
    } else {
        schedulerEndTasks(lua, id, id + 1);
    }
    lua_pushinteger(lua, id);
    return 1;
}

static int atBeat(lua_State *lua) {
    double beat = checkNumber(lua, 1, "at_beat", &beatInfo);
    int64_t id = addTask(lua, 2, "at_beat");
    schedulerWaitForBeat(&sessionOf(lua)->scheduler, id, beat);
    lua_pushinteger(lua, id);
    return 1;
}

/* host.spawn(fn, origin): as an edit of its own on this frame, which belongs to that origin. */
static int spawn(lua_State *lua) {
    static const char *const origins[] = {[ORIGIN_PATCH] = "patch", [ORIGIN_PROMPT] = "prompt", 0};
    Session *session = sessionOf(lua);
    Origin origin = luaL_checkoption(lua, 2, NULL, origins);
    schedulerWaitUntil(&session->scheduler, addTask(lua, 1, "spawn"), origin,
                       session->scheduler.seconds);
    return 0;
}

static int run(lua_State *lua) {
    int64_t id = addTask(lua, 1, "clock.run");
    Error error;
    if (!schedulerStart(&sessionOf(lua)->scheduler, lua, id, lua_gettop(lua) - 1, &error)) {
        return scriptRaise(lua, &error);
    }
    lua_pushinteger(lua, id);
    return 1;
}

static Scheduler *checkInTask(lua_State *lua, const char *caller) {
    Scheduler *scheduler = &sessionOf(lua)->scheduler;
    if (lua != scheduler->thread || !lua_isyieldable(lua)) {
        luaL_error(lua, "%s works only in a function started by clock.run or at", caller);
    }
    return scheduler;
}

static int sleepFor(lua_State *lua) {
    Session *session = sessionOf(lua);
    Scheduler *scheduler = checkInTask(lua, "clock.sleep");
    double until = scheduler->seconds + checkNumber(lua, 1, "clock.sleep", &sleepInfo);
    schedulerWaitUntil(&session->scheduler, scheduler->id, session->patch->origin, until);
    scheduler->sleeps = true;
    return lua_yield(lua, 0);
}

static int syncTo(lua_State *lua) {
    Scheduler *scheduler = checkInTask(lua, "clock.sync");
    double period = checkNumber(lua, 1, "clock.sync", &periodInfo);
    double offset = lua_isnoneornil(lua, 2) ? 0 : checkNumber(lua, 2, "clock.sync", &beatInfo);
    schedulerWaitForMultiple(&sessionOf(lua)->scheduler, scheduler->id, period, offset);
    scheduler->sleeps = true;
    return lua_yield(lua, 0);
}

static int cancel(lua_State *lua) {
    schedulerCancel(lua, luaL_checkinteger(lua, 1));
    return 0;
}

static int now(lua_State *lua) {
    lua_pushnumber(lua, sessionOf(lua)->scheduler.seconds);
    return 1;
}

static void openClock(lua_State *lua) {
    static const luaL_Reg api[] = {{"at", at}, {0}};
    static const luaL_Reg host[] = {{"at_beat", atBeat}, {"spawn", spawn}, {"cancel", cancel}, {0}};
    static const luaL_Reg clock[] = {
        {"run", run}, {"sleep", sleepFor}, {"sync", syncTo}, {"cancel", cancel}, {"now", now}, {0},
    };
    bindFunctions(lua, API_TABLE, api);
    bindFunctions(lua, HOST_TABLE, host);
    luaL_newlib(lua, clock);
    lua_setfield(lua, API_TABLE, "clock");
}

const Binding clockBinding = {openClock};
