/* Modules as Lua values. */
#pragma once

#include "core/session/session.h"

#define MODULE_METATABLE "module"

/* The module at a stack index, or NULL. */
Node *toNode(lua_State *lua, int index);

/* Both raise unless it is a module; the second also if that has been removed. */
Node *checkNode(lua_State *lua, int index, const char *caller);
Node *checkLiveNode(lua_State *lua, int index, const char *caller);

void pushNode(lua_State *lua, Node *node);

/* A module's __gc. */
int collectNode(lua_State *lua);

/* A value that keeps a type alive, for a closure of ours to hold. Patches never see one. */
void pushType(lua_State *lua, const ModuleType *type);
const ModuleType *toType(lua_State *lua, int index);

/* Pushes the function that makes modules of a type, built in or made at run time. */
void pushConstructor(lua_State *lua, const ModuleType *type);

/* Pushes the function for one of the type's methods. */
void pushMethod(lua_State *lua, const ModuleType *type, int method);

/* The parameter that the key at a stack index names. Raises if there is none. */
int checkParam(lua_State *lua, const ModuleType *type, int key);

/* Raises if the open edit has changed too much already. */
void checkRoomForChange(lua_State *lua);

/* Tells the library of an assignment. Gives whether that took the value, as it does a pattern. */
bool offerToHooks(lua_State *lua, int module, int key, int value);

/* m:port(name) and m:ramp(param, to, seconds). */
int makePort(lua_State *lua);
int rampParam(lua_State *lua);
