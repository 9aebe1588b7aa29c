/* Calls from C into the library's tools: help, the graph as DOT, completion. */
#pragma once

#include "core/session/session.h"

/* Calls a function of scripts/lua/tools/SCRIPT.lua with one text or none. Gives the text that it
 * returns, for the caller to free, or NULL and an error. It changes nothing. */
char *sessionAskTool(Session *session, const char *script, const char *function,
                     const char *argument, Error *error);
