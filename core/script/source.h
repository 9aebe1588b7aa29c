/* Lua text as people save it: with a BOM or a #! line, as UTF-16, or in a Windows code page. */
#pragma once

#include <lua.h>
#include <stdint.h>

#include "core/base/path.h"

/* The patch file, as of the last attempt to load it. */
typedef struct {
    char *path;      /* or NULL */
    char *folder;    /* where its relative paths start */
    char *home;      /* the real folder that the sandbox keeps it in, or NULL if that has gone */
    PathArray files; /* the patch and what it requires */
    uint64_t digest; /* of their text */
} Source;

/* Both push a function that runs in the patch's environment, or give false. Binary code needs
 * --unsafe. The file joins source->files. */
bool sourceLoadFile(lua_State *lua, Source *source, const char *path, bool unsafe, Error *error);
bool sourceLoadText(lua_State *lua, const char *text, size_t length, const char *chunkName,
                    Error *error);

void sourceFree(Source *source);
