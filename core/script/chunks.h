/* The text of the code that has been loaded, so that the library can quote a line or a function. */
#pragma once

#include <lua.h>

/* The Lua list of { name, text }, the newest last. */
#define CHUNKS "reelpatch.chunks"

/* An older text of the same name stays only if it has functions, which may have outlived it. */
void chunksKeep(lua_State *lua, const char *name, const char *text, size_t length);
