/* A Looper's resource: its loop, with the history and all that is under way. It outlives the
 * module, so one that is brought back takes the loop up again. */
#pragma once

#include "modules/players/looper/history.h"
#include "modules/players/looper/scribe.h"
#include "modules/players/looper/transfers.h"

/* What the audio thread has to tell the user. */
typedef enum {
    NOTICE_TAKE_IS_FULL = 1,
    NOTICE_MULTIPLE_TOO_LONG = 2,
    NOTICE_NOTHING_TO_MULTIPLY = 4,
} Notice;

typedef struct {
    Shared shared;
    Supply *supply;
    Transfers transfers;
    atomic_uint notices;

    /* [audio] */
    const void *player; /* the latest; one before it may still be fading out */
    Scribe *scribe;
    LoopHistory history;
    unsigned takes;
    int64_t revision; /* counts the changes to the present loop's sound */
    Transfer *saves;  /* that wait for the last of a take or a layer, oldest first */
} Reel;

/* [control] ModuleType's prepare and service. */
void *reelPrepare(const Setup *setup, Error *error);
bool reelService(const Setup *setup, Error *error);

/* [audio] Saves the present loop. Call the second in every block. */
void reelSave(Reel *reel, Transfer *save);
void reelPassOnSaves(Reel *reel);

INLINE void reelTell(Reel *reel, Notice notice) {
    atomic_fetch_or(&reel->notices, notice);
}
