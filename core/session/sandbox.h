/* Which files a patch may touch: those in its home, the folder of the patch that the user named.
 * The rest of the sandbox is scripts/lua/sandbox.lua; these checks are in C, where a patch cannot
 * redefine the functions that they use. */
#pragma once

#include "core/graph/contract/module.h"

/* Whether the code that is running is the user's own, or the sandbox is lifted. */
bool sandboxTrusts(const Host *host);

/* Host.pathToWrite. */
char *sandboxPathToWrite(Host *host, const char *name, bool replace, Error *error);

/* Whether a patch may read it. A file that is missing from its home counts, so that the caller can
 * say so; of those elsewhere, a patch does not learn even that. */
bool sandboxCheckRead(const Host *host, const char *path, Error *error);
