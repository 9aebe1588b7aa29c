/* Which files a patch may touch. The rest of the sandbox is scripts/lua/sandbox.lua; these checks
 * are in C, where a patch cannot redefine the functions that they use. */
#pragma once

#include "core/graph/contract/module.h"

/* Host.pathToWrite. */
char *sandboxPathToWrite(Host *host, const char *name, bool replace, Error *error);

bool sandboxMayRead(const Host *host, const char *path);
