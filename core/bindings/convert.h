/* Values between Lua and the graph, checked against a descriptor. */
#pragma once

#include "core/session/session.h"

/* Gives a value for the caller to release, with its file loaded. The error starts with the name:
 * "cutoff must be ...". */
bool toValue(lua_State *lua, int index, const ParamInfo *info, Value *value, Error *error);

void pushValue(lua_State *lua, const ParamInfo *info, Value value);

/* A whole number as an integer, so that it prints as 120 and not as 120.0. NaN is nil. */
void pushNumber(lua_State *lua, double number);

/* Raises "owner: name must be ..." unless it is a number in range. */
double checkNumber(lua_State *lua, int index, const char *owner, const ParamInfo *info);

/* For messages: nil, true, 3.5, "text" or a table. May push a string to hold the result. */
const char *describeValue(lua_State *lua, int index);

/* Each sets a field of the table on top of the stack. NULL and NaN leave it out. */
void setText(lua_State *lua, const char *key, const char *text);
void setNumber(lua_State *lua, const char *key, double number);
void setSwitch(lua_State *lua, const char *key, bool on);
