/* Running the patch's Lua, and turning its failures into "file:line: cause". Code always runs in
 * a coroutine, whose stack can still be read after any kind of error. */
#pragma once

#include "core/session/session.h"

/* The start of the chunk names of the embedded library, whose lines mean nothing to a user. */
#define LIBRARY_CHUNK "reelpatch/"

typedef struct {
    char text[LUA_IDSIZE + 16];
} Place;

/* The innermost line of the user's own code on a stack, or "". */
Place scriptPlace(lua_State *thread);

/* Resumes a thread. Gives LUA_OK or LUA_YIELD with `results` values on it, or sets the error. */
int scriptResume(Session *session, lua_State *thread, int args, int *results, Error *error);

/* Calls the function under `args` arguments on `lua`, which must not sleep. They are replaced by
 * its results if `results` is given, and else dropped. */
bool scriptCall(lua_State *lua, int args, int *results, Error *error);

/* Raises the error as it is. For `return scriptRaise(...)`. */
int scriptRaise(lua_State *lua, const Error *error);

/* Pushes a table that the host keeps for itself, made on first use. */
void scriptPushTable(lua_State *lua, const char *key);
