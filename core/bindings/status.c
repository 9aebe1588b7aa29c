/* Lua's status(): what the engine and its modules are doing. */
#include "core/bindings/convert.h"
#include "core/live/live.h"
#include "core/live/status_counts.h"
#include "core/sample/sample.h"
#include "core/session/binding.h"

static void setInteger(lua_State *lua, const char *key, int64_t number) {
    lua_pushinteger(lua, number);
    lua_setfield(lua, -2, key);
}

static void setVoices(lua_State *lua, const Unit *unit) {
    for (int i = 0; i < unit->type->readouts.count; i++) {
        if (strcmp(unit->type->readouts.items[i].name, "active") == 0) {
            setInteger(lua, "voices", (int64_t)fmax(unit->instance->readouts[i], 0.0));
        }
    }
}

static void setModules(lua_State *lua, const Rack *rack) {
    int count = 0;
    lua_newtable(lua);
    for (int i = 1; i < rack->units.count; i++) {
        const Unit *unit = rack->units.items[i];
        if (!unit->removed) {
            lua_newtable(lua);
            setText(lua, "name", unit->name);
            setText(lua, "type", unit->type->name);
            setNumber(lua, "load", unit->instance->load);
            setNumber(lua, "peak", unit->instance->peak);
            setVoices(lua, unit);
            lua_rawseti(lua, -2, ++count);
        }
    }
    lua_setfield(lua, -2, "modules");
}

static void setPeaks(lua_State *lua, Engine *engine) {
    lua_newtable(lua);
    for (int c = 0; c < engine->options.channels; c++) {
        lua_pushnumber(lua, atomic_exchange(&engine->peak[c], 0.0F));
        lua_rawseti(lua, -2, c + 1);
    }
    lua_setfield(lua, -2, "peaks");
}

static void setAddedCounts(lua_State *lua) {
    int status = lua_gettop(lua);
    lua_newtable(lua);
    scriptPushTable(lua, STATUS_COUNTS);
    for (lua_pushnil(lua); lua_next(lua, -2); lua_pop(lua, 1)) {
        lua_pushinteger(lua, *(const atomic_uint *)lua_touserdata(lua, -1));
        lua_setfield(lua, status + 1, lua_tostring(lua, -3));
    }
    lua_pop(lua, 1);
    lua_setfield(lua, status, "counts");
}

/* host.measure(): the figures, for scripts/lua/status.lua to add up and show. */
static int measure(lua_State *lua) {
    Session *session = sessionOf(lua);
    Engine *engine = session->engine;
    const Live *live = liveOf(session);
    double sampleRate = session->host.sampleRate;
    lua_newtable(lua);
    setNumber(lua, "sample_rate", sampleRate);
    setNumber(lua, "seconds", (double)engine->frame / sampleRate);
    setNumber(lua, "load", engine->load);
    setInteger(lua, "underruns", engine->underruns);
    setInteger(lua, "late_events", engine->lateCommands);
    setInteger(lua, "late_reads", sampleLateReads());
    if (live) {
        setText(lua, "device", live->device->name);
        setInteger(lua, "buffer", devicePeriod(live->device));
        setNumber(lua, "lookahead", liveLookahead(live) / sampleRate);
    }
    setPeaks(lua, engine);
    setModules(lua, session->rack);
    setAddedCounts(lua);
    return 1;
}

static void openStatus(lua_State *lua) {
    static const luaL_Reg host[] = {{"measure", measure}, {0}};
    bindFunctions(lua, HOST_TABLE, host);
}

const Binding statusBinding = {openStatus};
