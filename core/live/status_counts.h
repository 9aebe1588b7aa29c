/* Lua's status(): what the engine and its modules are doing. */
#pragma once

#include "core/session/session.h"

/* [control] Has status() show a count under a snake_case name, such as "osc_late". The count must
 * outlive the session's Lua code, or be withdrawn by giving NULL for the same name. */
void statusAddCount(Session *session, const char *name, const atomic_uint *count);
