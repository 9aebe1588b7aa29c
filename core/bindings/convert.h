/* Values between Lua and the graph, checked against a descriptor. */
#pragma once

#include "core/session/session.h"

#define DECIMAL_COMMA "a decimal comma splits a number in two, so write 0.5 and not 0,5"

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

/* For messages: what to add if two whole numbers in a row, from `first` on, may have been meant as
 * one, as in f(0,5); else "". */
const char *commaHint(lua_State *lua, int first);

/* The same for a value that has no name in a table, as in { gain = 0,5 }. */
const char *commaHintForEntry(lua_State *lua, int value);

/* Raises if there are such numbers and arguments beyond `last`. Others beyond it do no harm, as
 * when the function is another's callback. */
void checkNoComma(lua_State *lua, int first, int last, const char *caller);

/* Each sets a field of the table on top of the stack. NULL and NaN leave it out. */
void setText(lua_State *lua, const char *key, const char *text);
void setNumber(lua_State *lua, const char *key, double number);
void setSwitch(lua_State *lua, const char *key, bool on);
