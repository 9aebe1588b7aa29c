/* Counts that services add to Lua's status(). */
#pragma once

#include "core/session/session.h"

/* The Lua table of their addresses, by name. */
#define STATUS_COUNTS "reelpatch.status_counts"

/* [control] Has status() show a count under a snake_case name, such as "osc_late". The count must
 * outlive the session's Lua code, or be withdrawn by giving NULL for the same name. */
void statusAddCount(Session *session, const char *name, const atomic_uint *count);
