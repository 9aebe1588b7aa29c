/* Shared by the files that implement patch.h. */
#pragma once

#include "core/graph/control/patch.h"

/* A module as one load of the file gave it. The next load changes only what differs from this, so
 * a knob that was turned since, or a sound that was started, is left alone. */
typedef struct Declaration {
    Shared shared;
    int valueCount;
    Value *values;
    CallArray settings;
    ARRAY(uint64_t) actions;
} Declaration;

typedef struct {
    Shared shared;
    TransportDeclaration declaration;
} FormerTransport;

typedef struct Ordinal {
    char *prefix;
    int last;
    unsigned usedIn;
    UT_hash_handle hh;
} Ordinal;

/* The setting that fills the slot which `call` names, or -1. */
int findSetting(const ModuleType *type, CallArray settings, const Call *call);

Node *nodeCreateDraft(const ModuleType *type, const char *where, Origin origin);

void releaseCalls(CallArray *calls);

/* What a module takes at one channel. */
size_t nodeBytes(const Patch *patch, const Node *node);

/* Both add to a total and fail past the limit: all the modules at their widths, or some more. */
bool memoryCount(const Patch *patch, size_t *total, Error *error);
bool memorySpend(size_t *total, size_t bytes, const Node *node, Error *error);

/* These are journalled. */
void patchMoveTransport(Patch *patch, TransportChange change);
void patchDeclareTransport(Patch *patch, TransportDeclaration declaration);
void patchDeclareNode(Patch *patch, Node *node, Declaration *declaration, Origin origin);

/* Takes a move of the transport back, without a word in the journal. */
void patchUnmoveTransport(Patch *patch, const Edit *edit);

/* At the end of a load: applies what the file says of the transport, where that is new. */
void patchResolveTransport(Patch *patch);

/* Sends a call to a running module's audio side. */
void patchPostCall(const Patch *patch, const Unit *unit, Call *call);

/* Of an action that is being sent: notes what it holds, or lets go of. */
void patchTrackHold(Patch *patch, const Message *message);
void patchFreeHolds(Patch *patch);

/* Empties the transaction, after a commit or a rollback. */
void patchEnd(Patch *patch);
