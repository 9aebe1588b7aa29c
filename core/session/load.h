/* The two ways that code comes in: a patch file, and a line from the prompt or an editor. */
#pragma once

#include "core/session/session.h"

/* Loads a patch file, or replaces the running one by the difference and says what changed. */
bool sessionLoad(Session *session, const char *path, Error *error);

/* The same when it is a patch that asks: the file must lie in its home, which stays as it is. */
bool sessionLoadForPatch(Session *session, const char *path, Error *error);

/* Runs code as one edit from the prompt. If `result` is given, an expression's values come back
 * there as text for the caller to free, or NULL if it has none. */
bool sessionEvaluate(Session *session, const char *code, const char *name, char **result,
                     Error *error);

/* Whether code stops in the middle of a statement, so that a prompt should ask for more. */
bool sessionCodeIsUnfinished(Session *session, const char *code);
