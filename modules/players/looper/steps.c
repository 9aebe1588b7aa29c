#include "modules/players/looper/steps.h"

#include "modules/players/looper/place.h"

/* A bar is seldom a whole number of frames. The loop must know what it was meant to be. */
static void snapBeats(const Deck *deck, double unit) {
    double *beats = &deckStep(deck)->beats;
    double nearest = unit * round(*beats / unit);
    if (nearest > 0.0 && fabs(nearest - *beats) < 2.0 * deck->transport.beatsPerFrame) {
        *beats = nearest;
    }
}

static void endPass(Deck *deck) {
    if (!scribeEnd(deck->reel->scribe)) {
        release(deckStep(deck)->loop);
        *deckStep(deck) = (LoopStep){.serial = deckStep(deck)->serial};
    }
}

/* Leaves the deck playing, or silent. */
static void stopWriting(Deck *deck) {
    endPass(deck);
    if (deck->mode == MODE_RECORDING && deckStep(deck)->loop) {
        snapBeats(deck, deck->knobs.takeBeats);
        snapBeats(deck, deck->knobs.gridBeats);
        deck->origin = deckBeat(deck);
        deckSound(deck, (Position){0});
        deck->glide.skipsGlide = false; /* the tape runs on from the take, so this is no jump */
    }
    deck->mode = deck->voice || deck->paused ? MODE_PLAYING : MODE_SILENT;
    deckNotePlace(deck);
}

static void addStep(Deck *deck, Loop *loop, double beats, unsigned take) {
    loopHistoryAdd(&deck->reel->history, (LoopStep){loop, beats, take});
    deck->reel->revision++;
}

static void addNewTake(Deck *deck, Loop *loop, double beats) {
    stopWriting(deck);
    deckSilence(deck);
    deck->mode = MODE_SILENT;
    addStep(deck, loop, beats, ++deck->reel->takes);
}

static void beginRecording(Deck *deck) {
    Loop *loop = supplyTakeLoop(deck->reel->supply);
    addNewTake(deck, loop, 0.0);
    scribeBeginTake(deck->reel->scribe, loop, deck->knobs.latency);
    deck->mode = MODE_RECORDING;
}

static void beginLayer(Deck *deck) {
    const LoopStep *step = deckStep(deck);
    Loop *layer = supplyTakeLoop(deck->reel->supply);
    loopFollow(layer, step->loop);
    addStep(deck, layer, step->beats, step->take);
    deckCarryVoiceOver(deck);
    deck->mode = MODE_DUBBING;
}

bool deckIsReady(const Deck *deck) {
    return supplyLoopsLeft(deck->reel->supply) >= 3 && scribeHasRoom(deck->reel->scribe);
}

bool deckHasLoopsToSpare(const Deck *deck) {
    return supplyLoopsLeft(deck->reel->supply) >= 5 && deckIsReady(deck);
}

void deckEnter(Deck *deck, Mode mode, bool fromTop) {
    if (mode == MODE_DUBBING && deck->mode == MODE_DUBBING && deck->voice) {
        return;
    }
    stopWriting(deck);
    bool isEmpty = !deckStep(deck)->loop;
    if (mode == MODE_RECORDING || (mode == MODE_DUBBING && isEmpty)) {
        beginRecording(deck);
        return;
    }
    if (mode == MODE_SILENT || isEmpty) {
        deckSilence(deck);
        deck->mode = MODE_SILENT;
        return;
    }
    if (!deck->voice || fromTop) {
        deck->origin = deckBeat(deck);
        deckSound(deck, (Position){0});
    }
    deck->mode = MODE_PLAYING;
    if (mode == MODE_DUBBING) {
        deckNotePlace(deck);
        beginLayer(deck);
    }
}

static void moveTo(Deck *deck, Position at) {
    if (deck->voice) {
        deck->voice->head.at = at;
    }
    deck->pausedAt = at;
}

/* The lap that is playing, or that starts within a frame, becomes the first. */
void deckMultiply(Deck *deck, double times) {
    double length = (double)deckLength(deck);
    if (length * times > (double)longestLoop(deck->transport.sampleRate)) {
        reelTell(deck->reel, NOTICE_MULTIPLE_TOO_LONG);
        return;
    }
    bool dubs = deck->mode == MODE_DUBBING;
    stopWriting(deck);
    const LoopStep *step = deckStep(deck);
    if (!step->loop) {
        reelTell(deck->reel, NOTICE_NOTHING_TO_MULTIPLY);
        return;
    }
    Loop *multiple = supplyTakeLoop(deck->reel->supply);
    loopRepeat(multiple, &step->loop->sample, (int)times);
    addStep(deck, multiple, step->beats * times, step->take);
    deckCarryVoiceOver(deck);
    Position at = deckPlayhead(deck);
    moveTo(deck, positionPast(at, length) > -1.0 ? deckWrap(deck, positionPlus(at, -length)) : at);
    deck->origin = deckPresentOrigin(deck);
    if (dubs) {
        deckNotePlace(deck);
        beginLayer(deck);
    }
}

void deckLoad(Deck *deck, Loop *loop, Entrance entrance) {
    double ownBeats = (double)loop->sample.frames * deck->transport.beatsPerFrame;
    addNewTake(deck, retain(loop), isnan(entrance.beats) ? ownBeats : entrance.beats);
    snapBeats(deck, isnan(entrance.beats) ? deck->knobs.gridBeats : NAN);
    deckStep(deck)->place =
        (Place){entrance.plays ? GOING_WITH_TRANSPORT : GOING_NOWHERE,
                .origin = isnan(entrance.origin) ? deckBeat(deck) : entrance.origin};
    deckTakeUp(deck);
}

void deckClear(Deck *deck) {
    stopWriting(deck);
    if (deckStep(deck)->loop) {
        addNewTake(deck, NULL, 0.0);
    }
}

/* Between a loop and its layers and multiples the playhead keeps its place in the lap. */
static void changeLayers(Deck *deck, const LoopStep *left) {
    Position at = deckPlayhead(deck);
    double lap = (double)left->loop->sample.frames;
    if ((double)deckLength(deck) > lap) {
        double ahead = positionMinus(deckPositionByNow(deck, &deckStep(deck)->place), at);
        at = positionPlus(at, lap * round(ahead / lap));
    }
    if (deck->voice) {
        deckCrossfadeTo(deck, deckWrap(deck, at));
    }
    deck->pausedAt = deckWrap(deck, at);
    if (deck->mode == MODE_PLAYING && (double)deckLength(deck) != lap) {
        deck->origin = deckPresentOrigin(deck);
    }
}

void deckRetrace(Deck *deck, int steps) {
    LoopHistory *history = &deck->reel->history;
    int next = history->present + steps;
    if (steps == 0 || next < 0 || next > history->last) {
        return;
    }
    stopWriting(deck);
    const LoopStep *left = deckStep(deck);
    history->present = next;
    deck->reel->revision++;
    if (left->loop && deckStep(deck)->loop && left->take == deckStep(deck)->take) {
        changeLayers(deck, left);
    } else {
        deckTakeUp(deck);
    }
}

/* The transport */

/* A stop puts every loop at its top, and the wraps of the transport's loop leave them playing on.
 */
static void moveOrigins(Deck *deck, bool stops, double by) {
    LoopHistory *history = &deck->reel->history;
    deck->origin = stops ? 0.0 : deck->origin + by;
    for (int i = 0; i <= history->last; i++) {
        double *origin = &history->steps[i].place.origin;
        *origin = stops ? 0.0 : *origin + by;
    }
}

static bool wraps(const TransportState *before, const TransportState *now) {
    return now->looping && before->playing &&
           before->songPositionBeats > now->loopTo - now->beatsPerFrame &&
           fabs(remainder(before->songPositionBeats - now->songPositionBeats,
                          now->loopTo - now->loopFrom)) < now->beatsPerFrame;
}

void deckFollow(Deck *deck, const TransportState *transport) {
    const TransportState *before = &deck->transport;
    if (deck->hasRun && deck->reel->player == deck) {
        bool stops = transport->stops != before->stops;
        deck->halts = before->playing && !transport->playing;
        deck->seeks = stops || (transport->jumped && !wraps(before, transport));
        if (stops || (transport->jumped && !deck->seeks)) {
            moveOrigins(deck, stops, transport->songPositionBeats - before->songPositionBeats);
        }
    }
    deck->transport = *transport;
}

bool deckAttend(Deck *deck, DeckKnobs knobs, int64_t frame) {
    deck->knobs = knobs;
    deck->frame = frame;
    if (!deck->hasRun) {
        deck->hasRun = true;
        deck->reel->player = deck;
        endPass(deck);
        scribeFlush(deck->reel->scribe);
        intakeWake(&deck->reel->scribe->intake, knobs.speed, frame > 0);
        deckTakeUp(deck);
    }
    return deck->reel->player == deck;
}

void deckObeyTransport(Deck *deck) {
    bool follows = deck->knobs.syncs;
    if (deck->halts && follows && deck->mode == MODE_RECORDING) {
        stopWriting(deck);
        deck->origin = deck->transport.lastCommand == TRANSPORT_STOP ? 0.0 : deck->origin;
    }
    if (deck->halts && follows && deck->voice) {
        deckPauseAt(deck, deckPlayhead(deck));
    }
    if (deck->seeks && follows && (deck->voice || deck->paused)) {
        deckRealign(deck);
    }
    if (deck->paused && (deck->transport.playing || !follows)) {
        deckSound(deck, deck->pausedAt);
    }
    deck->halts = deck->seeks = false;
}
