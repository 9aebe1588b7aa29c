/* Lua text as people save it: with a BOM or a #! line, as UTF-16, or in a Windows code page. */
#pragma once

#include "core/session/session.h"

/* Both push a function that runs in the patch's environment, or give false. Binary code needs
 * --unsafe. The file joins session->source.files. */
bool sourceLoadFile(lua_State *lua, const char *path, Error *error);
bool sourceLoadText(lua_State *lua, const char *text, size_t length, const char *chunkName,
                    Error *error);

void sourceFree(Source *source);
