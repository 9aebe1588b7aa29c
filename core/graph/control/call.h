/* A method call that has been checked and prepared. It never changes afterwards. */
#pragma once

#include "core/graph/contract/module.h"

typedef struct {
    Shared shared;
    int method;
    int argCount;
    void *payload;
    bool toSiblings, dropped;
    uint64_t digest; /* the same for calls that were written the same */
    Value args[];
} Call;

/* [control] Runs the method's `prepare`. Gives NULL if that refuses. */
Call *callCreate(const ModuleType *type, int method, const Setup *setup, Request request,
                 Error *error);

/* [control] The call that empties a setting's slot. */
Call *callCreateEraser(const ModuleType *type, const Call *setting);

bool callIsAction(const ModuleType *type, const Call *call);

/* For settings and erasers: whether both name one slot. */
bool callsShareSlot(const ModuleType *type, const Call *a, const Call *b);

bool callsEqual(const Call *a, const Call *b);
