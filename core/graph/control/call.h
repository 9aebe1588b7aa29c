/* Makes and compares method calls. */
#pragma once

#include "core/graph/audio/command.h"
#include "core/graph/contract/module.h"

/* [control] Runs the method's `prepare`. Gives NULL if that refuses. */
Call *callCreate(const ModuleType *type, int method, const Setup *setup, Request request,
                 Error *error);

/* [control] The call that empties a setting's slot. */
Call *callCreateEraser(const ModuleType *type, const Call *setting);

/* [control] The call of another method, by name, with the first of this call's arguments. NULL if
 * that refuses. */
Call *callCreateCounterpart(const Setup *setup, const Call *call, const char *name);

bool callIsAction(const ModuleType *type, const Call *call);

/* For settings and erasers: whether both name one slot. */
bool callsShareSlot(const ModuleType *type, const Call *a, const Call *b);

bool callsEqual(const Call *a, const Call *b);
