/* A session for the commands that don't play: Ctrl-C stops it, and stuck Lua ends the program. */
#pragma once

#include "core/session/session.h"

/* Loads the patch, or gives NULL. One at a time. */
Session *offlineOpen(SessionOptions options, const char *path, Error *error);
void offlineClose(Session *session);

/* Whether a signal has asked the program to stop. */
bool offlineIsInterrupted(void);
