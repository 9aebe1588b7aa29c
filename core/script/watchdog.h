/* Notices Lua that is past its limit inside one library call, such as a pathological string
 * pattern, where nothing can stop it. For a program that owns its signals, and watches one state.
 */
#pragma once

#include "core/script/guard.h"

/* [not audio] To be asked every so often, by any threads but the one that runs Lua. */
bool luaIsStuck(Guard *guard, Error *error);
