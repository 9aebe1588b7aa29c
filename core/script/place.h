/* Where in the user's code something happened. */
#pragma once

#include <lua.h>
#include <stdbool.h>

/* The start of the chunk names of the embedded library, whose lines mean nothing to a user. */
#define LIBRARY_CHUNK "reelpatch/"

typedef struct {
    char text[LUA_IDSIZE + 16];
} Place;

/* The innermost line of the user's own code on a stack, or "". */
Place scriptPlace(lua_State *thread);

/* Whether a chunk's name, or a message that starts with one, is the embedded library's. */
bool isLibraryText(const char *text);
