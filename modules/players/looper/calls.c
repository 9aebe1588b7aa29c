#include "modules/players/looper/calls.h"

void callsAskForMode(Calls *calls, const Deck *deck, Mode mode) {
    /* `play` restarts a loop that is playing, unless it takes the place of another call. */
    bool replaces = calls->load || (calls->changesMode && !calls->fromTop);
    calls->fromTop = mode == MODE_PLAYING && deck->mode == MODE_PLAYING && !replaces;
    calls->changesMode = true;
    calls->mode = mode;
    calls->askedBy = 0;
}

void callsAskForLoad(Calls *calls, Deck *deck, Transfer *load, Entrance entrance) {
    callsCancel(calls);
    calls->load = retain(load);
    calls->entrance = entrance;
    if (!atomic_load(&load->done)) {
        transfersPost(&deck->reel->transfers, retain(load));
    }
}

void callsAskToMultiply(Calls *calls, int times) {
    calls->times = times == 1 ? calls->times : fmax(calls->times, 1.0) * times;
}

static void dropLoad(Calls *calls) {
    release(calls->load);
    calls->load = NULL;
}

void callsCancel(Calls *calls) {
    dropLoad(calls);
    *calls = (Calls){0};
}

bool callsCancelStep(Calls *calls, const Deck *deck) {
    bool addsLayer = calls->mode == MODE_DUBBING && deck->mode != MODE_DUBBING;
    if (calls->changesMode && (calls->mode == MODE_RECORDING || addsLayer)) {
        calls->changesMode = false;
    } else if (calls->times > 0.0) {
        calls->times = 0.0;
    } else if (calls->load) {
        dropLoad(calls);
    } else {
        return false;
    }
    return true;
}

/* A file that is late comes in when it can, in time with the beat on which it was due. */
static void takeLoad(Calls *calls, Deck *deck) {
    if (isnan(calls->entrance.origin)) {
        calls->entrance.origin = deck->transport.songPositionBeats;
    }
    if (atomic_load(&calls->load->done)) {
        deckLoad(deck, calls->load->loop, calls->entrance);
        dropLoad(calls);
    } else {
        atomic_store(&calls->load->isDue, true);
    }
}

/* What was asked after a late file waits with it, if it needs the file. */
static void passLateLoad(Calls *calls, Deck *deck) {
    if (!calls->changesMode || calls->mode == MODE_DUBBING) {
        return;
    }
    calls->changesMode = false;
    calls->entrance.plays = calls->mode == MODE_PLAYING;
    if (calls->mode == MODE_RECORDING) {
        callsCancel(calls);
        deckEnter(deck, MODE_RECORDING, false);
    } else if (calls->mode == MODE_SILENT) {
        deckEnter(deck, MODE_SILENT, false);
    }
}

static void takeMultiply(Calls *calls, Deck *deck) {
    if (calls->times > 0.0 && !calls->load && deckIsReady(deck)) {
        deckMultiply(deck, calls->times);
        calls->times = 0.0;
    }
}

void callsTake(Calls *calls, Deck *deck) {
    bool needsMemory =
        calls->times > 0.0 || calls->mode == MODE_RECORDING || calls->mode == MODE_DUBBING;
    calls->overdue = needsMemory && !deckIsReady(deck);
    if (calls->overdue) {
        return;
    }
    if (calls->load) {
        takeLoad(calls, deck);
    }
    if (calls->load) {
        passLateLoad(calls, deck);
        return;
    }
    takeMultiply(calls, deck);
    if (calls->changesMode) {
        deckEnter(deck, calls->mode, calls->fromTop);
    }
    *calls = (Calls){0};
}

void callsTakeEdits(Calls *calls, Deck *deck) {
    bool hasNoBar = !deckIsQuantized(deck) || !deck->transport.playing;
    if (calls->load && (hasNoBar || !isnan(calls->entrance.origin))) {
        takeLoad(calls, deck);
    }
    if (hasNoBar) {
        takeMultiply(calls, deck);
    }
}

void callsTakeDue(Calls *calls, Deck *deck) {
    callsTakeEdits(calls, deck);
    bool stopsHalted = calls->changesMode && calls->mode == MODE_SILENT && !deck->transport.playing;
    if (callsWait(calls) && (!deckIsQuantized(deck) || stopsHalted || calls->overdue)) {
        callsTake(calls, deck);
    }
}
