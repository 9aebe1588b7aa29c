/* What a patch sees. */
#pragma once

#include <lua.h>

/* A Lua function that opens Lua's libraries, the bindings and the embedded library. */
int environmentOpen(lua_State *lua);
