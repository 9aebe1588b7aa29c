/* Saving a loop while it plays: the audio thread copies it, and the control thread writes that. */
#pragma once

#include "core/graph/contract/module.h"
#include "modules/players/looper/take.h"

typedef struct Save Save;

/* The module's resource. */
typedef struct {
    Shared shared;
    _Atomic(Save *) copied;     /* and waiting to be written, latest first */
    _Atomic int64_t takeLength; /* as of the latest block */
    Save *copying;              /* the audio thread's own */
} SaveQueue;

/* [control] Both are shared objects. A save is NULL if the host refuses its file. */
SaveQueue *saveQueueCreate(void);
Save *saveCreate(const Setup *setup, const char *name, bool replace, Error *error);

/* [audio] The file will hold the take's first `length` frames. */
void saveQueueAdd(SaveQueue *queue, Save *save, int64_t length);

/* [audio] Copies a little more of the take. Call it for every block. */
void saveQueueCopy(SaveQueue *queue, const Take *take);

/* [control] Writes the files that are ready. */
bool saveQueueWrite(SaveQueue *queue, Error *error);
