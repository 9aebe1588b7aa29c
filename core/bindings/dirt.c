/* The OSC listener, for scripts/lua/dirt.lua, which decides how it listens. */
#include "core/bindings/module_handle.h"
#include "core/io/osc/osc_inbox.h"
#include "core/live/dirt_listener.h"
#include "core/session/binding.h"

/* Gives the port. A render or a check listens to nothing. */
static int listenAt(lua_State *lua) {
    DirtRoute route = {
        .host = luaL_checkstring(lua, 1),
        .port = (int)luaL_checkinteger(lua, 2),
        .sampler = toNode(lua, 3),
        .follows = lua_toboolean(lua, 4),
    };
    Live *live = liveOf(sessionOf(lua));
    if (!live) {
        return 0;
    }
    Error error;
    int port = dirtListen(live, route, &error);
    if (!port) {
        return scriptRaise(lua, &error);
    }
    lua_pushinteger(lua, port);
    return 1;
}

static int stop(lua_State *lua) {
    Live *live = liveOf(sessionOf(lua));
    if (live) {
        dirtStop(live);
    }
    return 0;
}

static int isLoopback(lua_State *lua) {
    lua_pushboolean(lua, oscHostIsLoopback(luaL_checkstring(lua, 1)));
    return 1;
}

static void openDirt(lua_State *lua) {
    static const luaL_Reg host[] = {
        {"dirt_listen", listenAt}, {"dirt_stop", stop}, {"is_loopback", isLoopback}, {0}};
    bindFunctions(lua, HOST_TABLE, host);
}

const Binding dirtBinding = {openDirt};
