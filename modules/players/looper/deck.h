/* The playing half of a Looper, and the steps that it takes: each happens at once, on the deck's
 * present frame, and none clicks. All [audio] but the first two. */
#pragma once

#include "core/voice/pool.h"
#include "modules/players/looper/reel.h"

typedef enum { MODE_SILENT, MODE_RECORDING, MODE_PLAYING, MODE_DUBBING } Mode;

/* The module's parameters, as they stand. */
typedef struct {
    double speed; /* where the knob is going */
    bool syncs;
    double takeBeats; /* NaN unless `bars` is set */
    double gridBeats;
    int latency; /* in frames */
} DeckKnobs;

typedef struct {
    Reel *reel;
    DeckKnobs knobs;
    TransportState transport; /* on the present frame */
    int64_t frame;
    bool hasRun;
    bool halts, seeks; /* the transport does, on the first frame of this block */

    Mode mode;
    VoicePool *pool;
    Voice *voice; /* the one that is not fading out, or NULL */
    bool paused;  /* by the transport */
    Position pausedAt;
    double origin; /* the beat on which the loop was started from its top */
} Deck;

/* A stretch of frames with no step in it. */
typedef struct {
    const float *in[2];
    float *out;
    int frames;
    Param speed;
    Control feedback;
    Interpolation interpolation;
} Stretch;

/* How a loaded loop comes in. NaN leaves it at its own speed, and starts it from its top. */
typedef struct {
    double beats, origin;
    bool plays;
} Entrance;

/* [control] */
void deckInit(Deck *deck, Reel *reel, double sampleRate);
void deckDestroy(Deck *deck);

/* From setTimingInfo. */
void deckFollow(Deck *deck, const TransportState *transport);

/* Before any step in a block. A new deck takes up the loop that is on the reel. False once a later
 * deck has done that: then all that is left to this one is deckPlay. */
bool deckAttend(Deck *deck, DeckKnobs knobs, int64_t frame);

/* Pauses, resumes and realigns. Once in a block. */
void deckObeyTransport(Deck *deck);

void deckRun(Deck *deck, const Stretch *stretch);
void deckPlay(Deck *deck, const Stretch *stretch);

INLINE LoopStep *deckStep(const Deck *deck) {
    return loopHistoryPresent(&deck->reel->history);
}

INLINE int64_t deckLength(const Deck *deck) {
    return deckStep(deck)->loop ? deckStep(deck)->loop->sample.frames : 0;
}

INLINE bool deckIsQuantized(const Deck *deck) {
    return deck->knobs.gridBeats >= deck->transport.beatsPerFrame;
}

/* Whether there is memory at hand for a multiply and a change of mode. */
bool deckIsReady(const Deck *deck);

void deckEnter(Deck *deck, Mode mode, bool fromTop);
void deckMultiply(Deck *deck, double times);
void deckLoad(Deck *deck, Loop *loop, Entrance entrance);
void deckClear(Deck *deck);

/* Goes back (-1) or on (1) through the history, if it can. */
void deckRetrace(Deck *deck, int direction);
