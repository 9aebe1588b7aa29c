/* Saving a loop to a file and loading one from a file, which the audio thread hands to a thread of
 * their own. That is started by the first transfer; a render runs them itself. */
#pragma once

#include "core/graph/contract/module.h"
#include "modules/players/looper/loop.h"

/* A shared object. */
typedef struct Transfer {
    Shared shared;
    struct Transfer *next;
    const struct Transfers *postedTo;
    bool (*run)(struct Transfer *transfer, Error *error);
    atomic_bool done;

    /* A save's copy of the loop, with no frames if there was none; or what a load has made. */
    Loop *loop;

    /* Of a save. */
    Loop *original; /* until it has been copied */
    char *path;
    bool replaces;
    bool mayFindNothing; /* the loop can go between a look at its readouts and the save */

    /* Of a load. */
    Sample *file;
    double seamSeconds;
    atomic_bool isDue; /* set by the audio thread while it waits */
    bool namedAsLate;
} Transfer;

typedef struct Transfers {
    _Atomic(Transfer *) posted; /* latest first */
    _Atomic(char *) failure;
    atomic_int savesLeft; /* counted by the audio thread from the call on */
    atomic_bool areEnding;
    struct Worker *worker;
} Transfers;

/* [control] NULL if the host refuses the file, or if it cannot be a loop. */
Transfer *saveCreate(Host *host, const char *name, bool replace, Error *error);
Transfer *loadCreate(Host *host, Sample *file, double seamSeconds, Error *error);

/* [audio] Takes the reference. */
void transfersPost(Transfers *transfers, Transfer *transfer);

/* [control] Sees that what was posted gets done. False if a transfer has failed. */
bool transfersAttend(Transfers *transfers, bool offline, Error *error);

/* [control] Waits for the saves, and gives up the loads. */
void transfersFinish(Transfers *transfers);
