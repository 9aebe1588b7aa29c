/* Reloads the patch when it, or a file that it requires, has been saved. */
#pragma once

#include "core/live/live.h"

/* [control] Call it before the first load of `path`, which may be NULL, so that no save is missed.
 * The watcher ends with the session. */
void watchPatch(Live *live, const char *path);
