/* What a patch sees. Its _ENV is an empty front for the table of its globals, so that every
 * assignment can be taken back and can name a module. Behind those lie the built-ins. */
#pragma once

#include "core/session/session.h"

/* Keys for scriptPushTable. */
#define ENVIRONMENT "reelpatch.environment"
#define GLOBALS "reelpatch.globals"
#define BUILTINS "reelpatch.builtins"
#define HOST "reelpatch.host"

/* Opens Lua's libraries, the bindings and the embedded library. */
bool environmentOpen(Session *session, Error *error);

/* Adds to an error about a nil value the name that was missing, and the nearest right one. */
void environmentExplainNil(Session *session, Error *error);

/* Before a load: forgets the globals that hold the old patch's modules. */
void environmentForgetModules(lua_State *lua);
