/* Keeps a command from writing over the files that its patch is made of. */
#pragma once

#include "core/session/session.h"

/* `verb` is what the command would do, such as "record". */
bool checkNotOwnFile(const Session *session, const char *verb, const char *path, Error *error);
