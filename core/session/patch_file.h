/* Which file is the patch: the one that is watched, and where relative paths start. */
#pragma once

#include "core/session/session.h"

bool patchFileIs(const Session *session, const char *path);

/* Takes over `source`, and gives whether it is another file than before. That is then part of the
 * open edit, and fails, waits and is undone with it. The same file, or the first, stays the patch
 * even if it fails, so that a save can mend it. */
bool patchFileChange(Session *session, Source source);
