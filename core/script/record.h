/* What the open edit has done on Lua's side, so that it can be taken back. Taking it back is
 * recorded too, and taking that back does it again. */
#pragma once

#include <lua.h>
#include <stdbool.h>

/* Pops a function, to be called if the edit fails or is undone. It must record its own way back. */
void recordOnUndo(lua_State *lua);

/* Pops a function, to be called whenever the edit is made again. For "stop them all", which then
 * means others too. */
void recordOnRedo(lua_State *lua);

/* Before a raw write to the table at `table`, under the key at `key`: keeps the old value. */
void recordSaveField(lua_State *lua, int table, int key);

/* Pushes the record, if there is one, and starts the next edit without. */
bool recordTake(lua_State *lua);

/* Pops a record that was taken, or nil, and goes on with it. */
void recordTakeUp(lua_State *lua);

/* Pops a record and takes back all that it holds: first by its functions, the latest first, and
 * then its fields. The record stays as it is. */
void recordRevert(lua_State *lua);
