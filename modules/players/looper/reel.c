#include "modules/players/looper/reel.h"

#include "core/base/log.h"

static void destroyReel(void *object) {
    Reel *reel = object;
    if (reel->saves) {
        scribeFlush(reel->scribe);
        reelPassOnSaves(reel);
    }
    transfersFinish(&reel->transfers);
    loopHistoryEmpty(&reel->history);
    scribeDestroy(reel->scribe);
    supplyDestroy(reel->supply);
}

void *reelPrepare(const Setup *setup, Error *error) {
    (void)error;
    if (setup->resource) {
        return retain(setup->resource);
    }
    Reel *reel = sharedCreate(sizeof *reel, destroyReel);
    reel->supply = supplyCreate(setup->host->sampleRate, setup->host->offline);
    reel->scribe = scribeCreate(reel->supply, setup->host->sampleRate);
    return reel;
}

static void tellNotices(Reel *reel, const char *name) {
    unsigned notices = atomic_exchange(&reel->notices, 0);
    if (notices & NOTICE_TAKE_IS_FULL) {
        logWarning("%s: the take was ended, as a loop may last %d minutes", name,
                   LONGEST_LOOP_MINUTES);
    }
    if (notices & NOTICE_MULTIPLE_TOO_LONG) {
        logWarning("%s: the loop was not multiplied, as it may last %d minutes", name,
                   LONGEST_LOOP_MINUTES);
    }
    if (notices & NOTICE_NOTHING_TO_MULTIPLY) {
        logWarning("%s: there is no loop to multiply", name);
    }
    if (supplyRanOut(reel->supply)) {
        logWarning("%s: the machine is too busy, and some of the input was not recorded", name);
    }
}

bool reelService(const Setup *setup, Error *error) {
    Reel *reel = setup->resource;
    if (setup->host->offline) {
        supplyRefill(reel->supply);
    }
    tellNotices(reel, setup->name);
    return transfersAttend(&reel->transfers, setup->host->offline, error);
}

void reelSave(Reel *reel, Transfer *save) {
    Transfer **last = &reel->saves;
    while (*last) {
        last = &(*last)->next;
    }
    *last = retain(save);
    save->original = retain(loopHistoryPresent(&reel->history)->loop);
    atomic_fetch_add(&reel->transfers.savesLeft, 1);
    reelPassOnSaves(reel);
}

void reelPassOnSaves(Reel *reel) {
    while (reel->saves) {
        Transfer *save = reel->saves;
        if (save->original && !scribeCopy(reel->scribe, save->loop, save->original)) {
            return;
        }
        reel->saves = save->next;
        transfersPost(&reel->transfers, save);
    }
}
