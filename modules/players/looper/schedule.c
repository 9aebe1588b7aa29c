#include "modules/players/looper/schedule.h"

static Stretch partOf(const Stretch *whole, int first, int frames) {
    Stretch part = *whole;
    part.in[0] += first;
    part.in[1] += first;
    part.out += first;
    part.first = first;
    part.frames = frames;
    part.feedback.frames = part.feedback.frames ? part.feedback.frames + first : NULL;
    return part;
}

static double roomToRecord(const Deck *deck) {
    return (double)(longestLoop(deck->transport.sampleRate) - deckLength(deck));
}

/* How much longer the take may run. fmin passes over the NaN of an unset `bars`. */
static double framesToRecord(const Deck *deck) {
    if (deck->mode != MODE_RECORDING) {
        return INFINITY;
    }
    double beats = deck->knobs.takeBeats - deckStep(deck)->beats;
    return fmax(fmin(round(beats / deck->transport.beatsPerFrame), roomToRecord(deck)), 0.0);
}

/* It goes on to play, unless a call is waiting. */
static void endTake(Looper *looper, bool isFull) {
    if (isFull) {
        reelTell(looper->deck.reel, NOTICE_TAKE_IS_FULL);
    }
    deckEnter(&looper->deck, MODE_PLAYING, false);
    callsTake(&looper->calls, &looper->deck);
}

static void run(Looper *looper, const Stretch *whole, int first, int end) {
    while (first < end) {
        int frames = (int)fmin(framesToRecord(&looper->deck), end - first);
        if (frames == 0) {
            endTake(looper, roomToRecord(&looper->deck) == 0.0);
            continue;
        }
        Stretch stretch = partOf(whole, first, frames);
        deckRun(&looper->deck, &stretch);
        first += frames;
    }
}

/* A take that has no room for another bar ends on this one. */
static void passBarLine(Looper *looper) {
    const Deck *deck = &looper->deck;
    double bar = deck->knobs.gridBeats / deck->transport.beatsPerFrame;
    callsTake(&looper->calls, &looper->deck);
    if (deck->mode == MODE_RECORDING && deckLength(deck) > 0 && roomToRecord(deck) < bar) {
        endTake(looper, true);
    }
}

/* The offset of the block's next bar line, or its length. */
static int nextBarLine(Looper *looper, int frames) {
    StepGrid bars = {looper->deck.knobs.gridBeats};
    DueStep line;
    bool comes =
        deckIsQuantized(&looper->deck) && stepperNext(&looper->stepper, bars, frames, &line);
    return comes ? line.offset : frames;
}

/* The offset of the first press from `first` on, or `end`. */
static int nextPress(const uint8_t *presses, int first, int end) {
    for (int i = first; presses && i < end; i++) {
        if (presses[i]) {
            return i;
        }
    }
    return end;
}

void scheduleRun(Looper *looper, const Stretch *whole, const uint8_t *presses) {
    int end = whole->frames;
    int done = 0;
    int barLine = nextBarLine(looper, end);
    for (int at = nextPress(presses, 0, barLine); at < end;
         at = nextPress(presses, at + 1, barLine)) {
        run(looper, whole, done, at);
        done = at;
        switchesObey(presses ? presses[at] : 0, &looper->calls, &looper->deck);
        for (; at >= barLine; barLine = nextBarLine(looper, end)) {
            passBarLine(looper);
        }
    }
    run(looper, whole, done, end);
}
