/* Answers `reelpatch send`, on a thread of its own, so that no client can hold up Lua. */
#pragma once

#include "core/live/live.h"

typedef struct SendServer SendServer;

/* Without a path it takes a place among the user's instances. */
SendServer *sendServerOpen(Live *live, const char *path, Error *error);

/* Clients are kept waiting until this. */
void sendServerStart(SendServer *server);

/* Accepts NULL. */
void sendServerClose(SendServer *server);
