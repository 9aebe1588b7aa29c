/* The playing half of a Looper: its voices, and how they start and end. */
#pragma once

#include "core/graph/contract/latch.h"
#include "core/voice/pool.h"
#include "core/voice/ring.h"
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
    Ring exit;     /* in place of a voice that a seek stopped short of a hit */
    double origin; /* the beat on which the loop was started from its top */

    Latch glide;      /* of the speed knob, which a jump sits out */
    int64_t jumpedOn; /* the frame */
} Deck;

/* A stretch of frames with no step in it. */
typedef struct {
    const float *in[2];
    float *out;
    int first, frames;  /* within the block */
    const Param *speed; /* for the whole block */
    Control feedback;
    Interpolation interpolation;
} Stretch;

/* [control] */
void deckInit(Deck *deck, Reel *reel, double sampleRate);
void deckDestroy(Deck *deck);

/* The rest are [audio]. */

/* At the start of each block. */
void deckFollowKnob(Deck *deck, const Param *speed, int64_t frame);

/* The first records and plays; the second only plays. */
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

INLINE double deckBeat(const Deck *deck) {
    return deck->transport.songPositionBeats;
}

/* These fade out what was sounding, and with it a layer that was being dubbed. */
void deckSilence(Deck *deck);
void deckPauseAt(Deck *deck, Position at);
void deckSound(Deck *deck, Position at); /* a hit there keeps its attack */
void deckCrossfadeTo(Deck *deck, Position at);
void deckTakeUp(Deck *deck);  /* goes on from the present step's place */
void deckRealign(Deck *deck); /* goes where the origin puts it */

/* For when the present loop sounds the same as the one that the voice has, and needs no fade. */
void deckCarryVoiceOver(Deck *deck);
