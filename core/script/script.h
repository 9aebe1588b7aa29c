/* Running the patch's Lua, and turning its failures into "file:line: cause". Code always runs in
 * a coroutine, whose stack can still be read after any kind of error. */
#pragma once

#include "core/script/guard.h"
#include "core/script/place.h"

/* Keys for scriptPushTable. A patch's _ENV is an empty front for the table of its globals, so that
 * every assignment can be taken back and can name a module. Behind those lie the built-ins. */
#define ENVIRONMENT "reelpatch.environment"
#define GLOBALS "reelpatch.globals"
#define BUILTINS "reelpatch.builtins"
#define HOST "reelpatch.host"

/* Resumes a thread. Gives LUA_OK or LUA_YIELD with `results` values on it, or sets the error. */
int scriptResume(lua_State *thread, int args, int *results, Error *error);

/* Calls the function under `args` arguments on `lua`, which must not sleep. They are replaced by
 * its results if `results` is given, and else dropped. */
bool scriptCall(lua_State *lua, int args, int *results, Error *error);

/* Raises the error as it is. For `return scriptRaise(...)`. */
int scriptRaise(lua_State *lua, const Error *error);

/* Pushes a table that the host keeps for itself, made on first use. */
void scriptPushTable(lua_State *lua, const char *key);

/* Pushes a function that the library has left in `host`. */
void scriptPushHostFunction(lua_State *lua, const char *name);

/* Calls each function of such a table, in order, up to the first that fails. */
bool scriptCallListeners(lua_State *lua, const char *key, Error *error);
