/* The control thread's part in recovery: a look at whether there is anything new to keep, and if
 * so the text of a patch. Each look carries on from the one before. */
#pragma once

#include "core/live/live.h"

typedef struct {
    bool isBehind;    /* something has changed that no patch has yet been given for */
    double revisions; /* of all modules that hold audio */
    unsigned edits;
    double seconds; /* that the last patch took to make */
    double notBefore;
} SnapshotProgress;

typedef struct {
    LiveJob job;
    char *folder; /* where loops go, or NULL while there is none */
    SnapshotProgress progress;

    /* Results. */
    bool wantsFolder;
    char *text; /* or NULL; the loops that it loads are whole on disk */
} Snapshot;

/* Posts the next look, a shared object. Takes the reference to the last, which is over, or NULL. */
Snapshot *snapshotAsk(Live *live, Snapshot *last, const char *folder);
