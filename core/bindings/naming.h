/* Modules take their names from the globals that they are assigned to. */
#pragma once

#include "core/session/session.h"

/* Called as the draft is made, from its constructor. */
void namingNoteDraft(lua_State *lua, Node *draft);

/* Names the module at `value`. If a function built that, or the table at `value`, then the other
 * modules of the same call are a subpatch, named "name.Type#1" and so on. They then keep their
 * identity whatever else the patch gains or loses. */
void namingAssignGlobal(lua_State *lua, const char *name, int value);
