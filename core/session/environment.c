#include "core/session/environment.h"

#include <lua-lpeg.h>
#include <lualib.h>
#include <string.h>

#include "core/script/chunks.h"
#include "core/script/embedded.h"
#include "core/session/binding.h"

/* The searcher that `require` tries first. The library never loads anything from disk. */
static int findEmbedded(lua_State *lua) {
    const char *name = luaL_checkstring(lua, 1);
    for (const EmbeddedScript *script = embeddedScripts; script->name; script++) {
        if (strcmp(script->name, name) == 0) {
            const char *chunk = lua_pushfstring(lua, "=" LIBRARY_CHUNK "%s", name);
            if (luaL_loadbuffer(lua, script->source, strlen(script->source), chunk) != LUA_OK) {
                return lua_error(lua);
            }
            return 1;
        }
    }
    return 0;
}

static void openLibraries(lua_State *lua) {
    luaL_openlibs(lua);
    scriptPushTable(lua, LUA_PRELOAD_TABLE);
    lua_pushcfunction(lua, luaopen_lpeg);
    lua_setfield(lua, -2, "lpeg");
    scriptPushTable(lua, LUA_LOADED_TABLE);
    scriptPushTable(lua, HOST);
    lua_setfield(lua, -2, "host");

    lua_getglobal(lua, "package");
    lua_getfield(lua, -1, "searchers");
    for (lua_Integer i = luaL_len(lua, -1); i > 0; i--) {
        lua_rawgeti(lua, -1, i);
        lua_rawseti(lua, -2, i + 1);
    }
    lua_pushcfunction(lua, findEmbedded);
    lua_rawseti(lua, -2, 1);
    lua_settop(lua, 0);
}

/* Hands scripts/lua/environment.lua the parts to put together. */
static void shareTables(lua_State *lua) {
    lua_pushvalue(lua, API_TABLE);
    lua_setfield(lua, HOST_TABLE, "api");
    scriptPushTable(lua, ENVIRONMENT);
    lua_setfield(lua, HOST_TABLE, "environment");
    scriptPushTable(lua, GLOBALS);
    lua_setfield(lua, HOST_TABLE, "globals");
    scriptPushTable(lua, CHUNKS);
    lua_setfield(lua, HOST_TABLE, "chunks");

    lua_newtable(lua);
    for (const EmbeddedScript *script = embeddedScripts; script->name; script++) {
        lua_pushstring(lua, script->source);
        lua_setfield(lua, -2, script->name);
    }
    lua_setfield(lua, HOST_TABLE, "scripts");
}

int environmentOpen(lua_State *lua) {
    openLibraries(lua);
    scriptPushTable(lua, BUILTINS);
    scriptPushTable(lua, HOST);
    for (const Binding *const *binding = bindingRegistry; *binding; binding++) {
        (*binding)->open(lua);
        lua_settop(lua, HOST_TABLE);
    }
    shareTables(lua);
    lua_getglobal(lua, "require");
    lua_pushliteral(lua, "environment");
    lua_call(lua, 1, 0);
    return 0;
}
