/* Modules as Lua values. */
#pragma once

#include "core/session/session.h"

#define MODULE_METATABLE "module"

/* The module at a stack index, or NULL. */
Node *toNode(lua_State *lua, int index);

/* Raises unless it is a module that has not been removed. */
Node *checkLiveNode(lua_State *lua, int index, const char *caller);

void pushNode(lua_State *lua, Node *node);

/* Pushes the function for one of the type's methods. */
void pushMethod(lua_State *lua, const ModuleType *type, int method);

/* m:port(name). */
int makePort(lua_State *lua);
