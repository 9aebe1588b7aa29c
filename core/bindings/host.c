/* What the embedded library needs of the session. scripts/meta/host.lua describes it. */
#include "core/base/log.h"
#include "core/base/suggest.h"
#include "core/dsp/random.h"
#include "core/session/binding.h"
#include "core/session/session.h"

static int printLine(lua_State *lua) {
    logLine(LOG_PRINT, luaL_checkstring(lua, 1));
    return 0;
}

static int say(lua_State *lua) {
    logLine(LOG_MESSAGE, luaL_checkstring(lua, 1));
    return 0;
}

static int warn(lua_State *lua) {
    logWarning("%s", luaL_checkstring(lua, 1));
    return 0;
}

static int suggest(lua_State *lua) {
    Suggestion suggestion = {.wrong = luaL_checkstring(lua, 1)};
    luaL_checktype(lua, 2, LUA_TTABLE);
    for (int i = 1; lua_rawgeti(lua, 2, i) == LUA_TSTRING; i++) {
        suggestionOffer(&suggestion, lua_tostring(lua, -1));
        lua_pop(lua, 1);
    }
    lua_pushstring(lua, suggestionHint(&suggestion));
    return 1;
}

static int onJump(lua_State *lua) {
    return addListener(lua, JUMP_LISTENERS);
}

static int onReload(lua_State *lua) {
    return addListener(lua, RELOAD_LISTENERS);
}

static int onNamed(lua_State *lua) {
    return addListener(lua, NAMED_LISTENERS);
}

static int origin(lua_State *lua) {
    lua_pushstring(lua, sessionOf(lua)->patch->origin == ORIGIN_PROMPT ? "prompt" : "patch");
    return 1;
}

static int place(lua_State *lua) {
    lua_pushstring(lua, scriptPlace(lua).text);
    return 1;
}

static int late(lua_State *lua) {
    const Session *session = sessionOf(lua);
    double frames = (double)(session->engine->frame - session->rack->now);
    lua_pushnumber(lua, fmax(frames, 0.0) / session->host.sampleRate);
    return 1;
}

static int mustStop(lua_State *lua) {
    lua_pushboolean(lua, sessionOf(lua)->guard.tripped);
    return 1;
}

/* math.random, on a state that a failed edit puts back. */
static int drawRandom(lua_State *lua) {
    RandomState *state = &sessionOf(lua)->transaction.random;
    double unit = randomUnit(state->seed, &state->drawn);
    if (lua_isnone(lua, 1)) {
        lua_pushnumber(lua, unit);
        return 1;
    }
    bool hasLow = !lua_isnone(lua, 2);
    lua_Integer low = hasLow ? luaL_checkinteger(lua, 1) : 1;
    lua_Integer high = luaL_checkinteger(lua, hasLow ? 2 : 1);
    uint64_t bits = hashNumber(state->seed, unit);
    if (!hasLow && high == 0) {
        lua_pushinteger(lua, (lua_Integer)bits);
        return 1;
    }
    luaL_argcheck(lua, low <= high, hasLow ? 2 : 1, "interval is empty");
    uint64_t span = (uint64_t)high - (uint64_t)low + 1;
    uint64_t drawn = (uint64_t)low + (span ? bits % span : bits);
    lua_pushinteger(lua, (lua_Integer)drawn);
    return 1;
}

static int seedRandom(lua_State *lua) {
    Session *session = sessionOf(lua);
    uint64_t seed =
        lua_isnone(lua, 1) ? session->host.seed : hashNumber(0, luaL_checknumber(lua, 1));
    session->transaction.random = (RandomState){seed};
    return 0;
}

static void openHost(lua_State *lua) {
    static const luaL_Reg host[] = {
        {"print", printLine},
        {"say", say},
        {"warn", warn},
        {"suggest", suggest},
        {"on_jump", onJump},
        {"on_reload", onReload},
        {"on_named", onNamed},
        {"origin", origin},
        {"place", place},
        {"late", late},
        {"must_stop", mustStop},
        {"random", drawRandom},
        {"randomseed", seedRandom},
        {0},
    };
    const Session *session = sessionOf(lua);
    bindFunctions(lua, HOST_TABLE, host);
    lua_pushinteger(lua, (lua_Integer)session->host.seed);
    lua_setfield(lua, HOST_TABLE, "seed");
    lua_pushnumber(lua, session->host.sampleRate);
    lua_setfield(lua, HOST_TABLE, "sample_rate");
    lua_pushboolean(lua, session->options.unsafe);
    lua_setfield(lua, HOST_TABLE, "unsafe");
    lua_pushboolean(lua, session->options.offline);
    lua_setfield(lua, HOST_TABLE, "offline");
}

const Binding hostBinding = {openHost};
