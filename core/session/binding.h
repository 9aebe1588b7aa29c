/* A binding adds C functions to Lua. The build lists each `const Binding nameBinding` here. */
#pragma once

#include <lauxlib.h>

#include "core/script/script.h"

/* Where `open` finds its two tables on the stack. */
enum {
    API_TABLE = 1,  /* the globals that patches see */
    HOST_TABLE = 2, /* `require "host"`, for the embedded library alone */
};

typedef struct {
    void (*open)(lua_State *lua);
} Binding;

/* Ends in NULL. */
extern const Binding *const bindingRegistry[];

static inline void bindFunctions(lua_State *lua, int table, const luaL_Reg *functions) {
    lua_pushvalue(lua, table);
    luaL_setfuncs(lua, functions, 0);
    lua_pop(lua, 1);
}

/* Registers a metatable that patches cannot reach. */
static inline void defineMetatable(lua_State *lua, const char *name, const luaL_Reg *metamethods) {
    luaL_newmetatable(lua, name);
    luaL_setfuncs(lua, metamethods, 0);
    lua_pushstring(lua, name);
    lua_setfield(lua, -2, "__metatable");
    lua_pop(lua, 1);
}

/* Pops a function into one of the host's lists. */
static inline void appendListener(lua_State *lua, const char *list) {
    scriptPushTable(lua, list);
    lua_insert(lua, -2);
    lua_rawseti(lua, -2, luaL_len(lua, -2) + 1);
    lua_pop(lua, 1);
}

/* The body of a Lua function that does so with its argument. */
static inline int addListener(lua_State *lua, const char *list) {
    luaL_checktype(lua, 1, LUA_TFUNCTION);
    lua_settop(lua, 1);
    appendListener(lua, list);
    return 0;
}
