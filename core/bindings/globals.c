/* A patch's globals: every assignment can be taken back, and can name a module. */
#include "core/bindings/module_handle.h"
#include "core/bindings/naming.h"
#include "core/script/record.h"
#include "core/session/binding.h"

static int assignGlobal(lua_State *lua) {
    enum { KEY = 2, VALUE = 3 };
    recordSaveField(lua, lua_upvalueindex(1), KEY);
    if (lua_type(lua, KEY) == LUA_TSTRING) {
        namingAssignGlobal(lua, lua_tostring(lua, KEY), VALUE);
    }
    if (lua_istable(lua, VALUE) && luaL_getmetafield(lua, VALUE, "__name") != LUA_TNIL) {
        scriptPushHostFunction(lua, "check_shadowing");
        lua_pushvalue(lua, KEY);
        lua_call(lua, 1, 0);
        lua_settop(lua, VALUE);
    }
    lua_rawset(lua, lua_upvalueindex(1));
    return 0;
}

/* Before a load: forgets the globals that hold the old patch's modules. */
static int forgetModules(lua_State *lua) {
    scriptPushTable(lua, GLOBALS);
    int globals = lua_gettop(lua);
    for (lua_pushnil(lua); lua_next(lua, globals); lua_pop(lua, 1)) {
        const Node *node = toNode(lua, -1);
        if (node && node->origin == ORIGIN_PATCH) {
            recordSaveField(lua, globals, -2);
            lua_pushvalue(lua, -2);
            lua_pushnil(lua);
            lua_rawset(lua, globals);
        }
    }
    return 0;
}

static void openGlobals(lua_State *lua) {
    scriptPushTable(lua, GLOBALS);
    lua_pushcclosure(lua, assignGlobal, 1);
    lua_setfield(lua, HOST_TABLE, "assign_global");
    lua_pushcfunction(lua, forgetModules);
    appendListener(lua, RELOAD_LISTENERS);
}

const Binding globalsBinding = {openGlobals};
