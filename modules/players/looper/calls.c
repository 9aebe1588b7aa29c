#include "modules/players/looper/calls.h"

static void drop(Wish *wish) {
    release(wish->load);
    *wish = (Wish){0};
}

static void dropAll(Wish *wishes) {
    for (int kind = 0; kind < WISH_COUNT; kind++) {
        drop(&wishes[kind]);
    }
}

void callsDestroy(Calls *calls) {
    dropAll(calls->waiting);
    dropAll(calls->withdrawn);
}

static void cancel(Calls *calls) {
    dropAll(calls->waiting);
    calls->overdue = false;
}

/* Asking */

static void askForMode(Calls *calls, const Deck *deck, Mode mode, uint64_t call) {
    Wish *change = &calls->waiting[WISH_MODE];
    /* `play` restarts a loop that is playing, unless it takes the place of another call. */
    bool replaces = calls->waiting[WISH_LOAD].waits || (change->waits && !change->fromTop);
    bool fromTop = mode == MODE_PLAYING && deck->mode == MODE_PLAYING && !replaces;
    *change = (Wish){true, call, .mode = mode, .fromTop = fromTop};
}

void callsAskForLoad(Calls *calls, Deck *deck, Transfer *load, Entrance entrance, uint64_t call) {
    cancel(calls);
    calls->waiting[WISH_LOAD] = (Wish){true, call, retain(load), entrance};
    if (!atomic_load(&load->done)) {
        transfersPost(&deck->reel->transfers, retain(load));
    }
}

/* The place after the last multiply that waits. */
static int endOfMultiplies(const Calls *calls) {
    int end = WISH_MODE;
    while (end > WISH_MULTIPLY && !calls->waiting[end - 1].waits) {
        end--;
    }
    return end;
}

void callsAskToMultiply(Calls *calls, int times, uint64_t call) {
    Wish *multiply = &calls->waiting[minInt(endOfMultiplies(calls), WISH_MODE - 1)];
    if (times > 1) {
        *multiply = (Wish){true, call, .times = fmax(multiply->times, 1.0) * times};
    }
}

/* Taking back */

static void handOver(Wish *from, Wish *to, uint64_t call) {
    drop(to);
    *to = *from;
    to->call = call;
    *from = (Wish){0};
}

static bool wouldBeAStep(const Calls *calls, WishKind kind, const Deck *deck) {
    const Wish *wish = &calls->waiting[kind];
    bool addsLayer = wish->mode == MODE_DUBBING && deck->mode != MODE_DUBBING;
    return wish->waits && (kind != WISH_MODE || wish->mode == MODE_RECORDING || addsLayer);
}

static void undo(Calls *calls, Deck *deck, uint64_t call) {
    for (int kind = WISH_COUNT - 1; kind >= 0; kind--) {
        if (wouldBeAStep(calls, kind, deck)) {
            handOver(&calls->waiting[kind], &calls->withdrawn[kind], call);
            return;
        }
    }
    deckRetrace(deck, -1);
}

void callsTakeBack(Calls *calls, Deck *deck, Order order, uint64_t call, uint64_t earlier) {
    bool undoes = order == ORDER_UNDO;
    Wish *from = undoes ? calls->waiting : calls->withdrawn;
    Wish *to = undoes ? calls->withdrawn : calls->waiting;
    for (int kind = 0; kind < WISH_COUNT; kind++) {
        if (from[kind].call == earlier) {
            handOver(&from[kind], &to[kind], call);
        }
    }
    /* If the way leads in the other direction, the history is already past that step. */
    unsigned left = deckStep(deck)->serial;
    int way = loopHistoryWayBack(&deck->reel->history, earlier);
    deckRetrace(deck, undoes ? minInt(way, 0) : maxInt(way, 0));
    loopHistoryNoteMove(&deck->reel->history, call, left);
}

void callsObey(Calls *calls, Deck *deck, Order order, uint64_t call) {
    static const Mode modes[] = {[ORDER_RECORD] = MODE_RECORDING,
                                 [ORDER_OVERDUB] = MODE_DUBBING,
                                 [ORDER_PLAY] = MODE_PLAYING,
                                 [ORDER_STOP] = MODE_SILENT};
    unsigned left = deckStep(deck)->serial;
    switch (order) {
    case ORDER_CLEAR:
        cancel(calls);
        deckClear(deck);
        break;
    case ORDER_UNDO:
        undo(calls, deck, call);
        break;
    case ORDER_REDO:
        deckRetrace(deck, 1);
        break;
    case ORDER_CANCEL:
        cancel(calls);
        break;
    default:
        askForMode(calls, deck, modes[order], call);
    }
    loopHistoryNoteMove(&deck->reel->history, call, left);
}

/* Taking them */

static void take(Calls *calls, WishKind kind, Deck *deck) {
    Wish *wish = &calls->waiting[kind];
    unsigned left = deckStep(deck)->serial;
    if (kind == WISH_LOAD) {
        deckLoad(deck, wish->load->loop, wish->entrance);
    } else if (kind == WISH_MODE) {
        deckEnter(deck, wish->mode, wish->fromTop);
    } else {
        deckMultiply(deck, wish->times);
    }
    loopHistoryNoteMove(&deck->reel->history, wish->call, left);
    drop(wish);
}

/* A file that is late comes in when it can, in time with the beat on which it was due. */
static void takeLoad(Calls *calls, Deck *deck) {
    Wish *load = &calls->waiting[WISH_LOAD];
    if (isnan(load->entrance.origin)) {
        load->entrance.origin = deckBeat(deck);
    }
    if (atomic_load(&load->load->done)) {
        take(calls, WISH_LOAD, deck);
    } else {
        atomic_store(&load->load->isDue, true);
    }
}

/* What was asked after a late file waits with it, if it needs the file. */
static void passLateLoad(Calls *calls, Deck *deck) {
    Wish *change = &calls->waiting[WISH_MODE];
    Mode mode = change->mode;
    if (!change->waits || mode == MODE_DUBBING) {
        return;
    }
    calls->waiting[WISH_LOAD].entrance.plays = mode == MODE_PLAYING;
    if (mode == MODE_PLAYING) {
        drop(change);
        return;
    }
    take(calls, WISH_MODE, deck);
    if (mode == MODE_RECORDING) {
        cancel(calls);
    }
}

/* Each is a step of the history, or joins the last if memory is short, so that none is late. */
static void takeMultiplies(Calls *calls, Deck *deck) {
    Wish *waiting = calls->waiting;
    int last = endOfMultiplies(calls) - 1;
    if (last < WISH_MULTIPLY || waiting[WISH_LOAD].waits || !deckIsReady(deck)) {
        return;
    }
    for (int kind = WISH_MULTIPLY; kind < last; kind++) {
        if (waiting[kind].waits && deckHasLoopsToSpare(deck)) {
            take(calls, kind, deck);
        } else if (waiting[kind].waits) {
            waiting[last].times *= waiting[kind].times;
            drop(&waiting[kind]);
        }
    }
    take(calls, last, deck);
}

void callsTake(Calls *calls, Deck *deck) {
    const Wish *waiting = calls->waiting;
    Mode mode = waiting[WISH_MODE].mode;
    bool needsMemory =
        endOfMultiplies(calls) > WISH_MULTIPLY || mode == MODE_RECORDING || mode == MODE_DUBBING;
    calls->overdue = needsMemory && !deckIsReady(deck);
    if (calls->overdue) {
        return;
    }
    if (waiting[WISH_LOAD].waits) {
        takeLoad(calls, deck);
    }
    if (waiting[WISH_LOAD].waits) {
        passLateLoad(calls, deck);
        return;
    }
    takeMultiplies(calls, deck);
    if (waiting[WISH_MODE].waits) {
        take(calls, WISH_MODE, deck);
    }
    cancel(calls);
}

void callsTakeEdits(Calls *calls, Deck *deck) {
    const Wish *load = &calls->waiting[WISH_LOAD];
    bool hasNoBar = !deckIsQuantized(deck) || !deck->transport.playing;
    if (load->waits && (hasNoBar || !isnan(load->entrance.origin))) {
        takeLoad(calls, deck);
    }
    if (hasNoBar) {
        takeMultiplies(calls, deck);
    }
}

void callsTakeDue(Calls *calls, Deck *deck) {
    const Wish *change = &calls->waiting[WISH_MODE];
    callsTakeEdits(calls, deck);
    bool stopsHalted = change->waits && change->mode == MODE_SILENT && !deck->transport.playing;
    if (callsWait(calls) && (!deckIsQuantized(deck) || stopsHalted || calls->overdue)) {
        callsTake(calls, deck);
    }
}
