/* Words that people type as they would in a shell: `help`, `help Filter`, `hush`, `exit`. A global
 * of the user's own by that name comes first. Both are [control]. */
#pragma once

#include "core/session/session.h"

/* The call that the code stands for, for the caller to free; or NULL. */
char *shorthandExpand(Session *session, const char *code);

bool shorthandQuits(Session *session, const char *code);
