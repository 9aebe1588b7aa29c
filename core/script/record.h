/* What the open edit has done on Lua's side, so that it can be taken back. */
#pragma once

#include <lua.h>
#include <stdbool.h>

/* Pops a function, to be called if the edit fails or is undone. */
void recordOnUndo(lua_State *lua);

/* Before a raw write to the table at `table`, under the key at `key`: keeps the old value. */
void recordSaveField(lua_State *lua, int table, int key);

/* Pushes the record, if there is one, and starts the next edit without. */
bool recordTake(lua_State *lua);

/* Pops a record and takes back all that it holds. */
void recordRevert(lua_State *lua);
