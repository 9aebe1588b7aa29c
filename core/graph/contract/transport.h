/* Musical time. The position is a function of the frame count, never a running sum, so it cannot
 * drift, and the control thread and the audio thread work out the same value. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define DEFAULT_BPM 120.0
#define MAX_BPM 10000.0
#define NEVER INT64_MAX

typedef enum { TRANSPORT_PLAY, TRANSPORT_PAUSE, TRANSPORT_STOP } TransportCommand;

/* What a module is told before each processBlock. Positions are those of the first frame; the
 * rest holds for all the frames, because blocks are split at every change and loop wrap. */
typedef struct {
    double sampleRate;
    bool playing;
    TransportCommand lastCommand;
    double bpm;
    double beatsPerFrame; /* at this tempo, playing or not */
    double songPositionSeconds;
    double songPositionBeats; /* after a wrap, up to half a frame either side of loopFrom */
    int beatsPerBar, beatUnit;
    bool looping;
    double loopFrom, loopTo; /* in beats */
    bool jumped;             /* a seek, a stop or a wrap came just before this frame */
    unsigned stops; /* counts them, since a play on the same frame hides one from lastCommand */
} TransportState;

/* [any] The frame nearest to `beat`, counted from the state's first frame. Everything that plays
 * on a beat rounds this way, so that it all lands together. */
int64_t transportFramesUntil(const TransportState *state, double beat);

/* [any] The lowest n for which beat n × interval is not yet past. */
int64_t transportNextStep(const TransportState *state, double interval);

/* [any] The state some frames on, when nothing changes in between. */
TransportState transportStateAfter(const TransportState *state, int64_t frames);

typedef struct {
    TransportState anchor; /* as it was on anchorFrame */
    int64_t anchorFrame;
    double beatsElapsed; /* by then, as if it had always played and never jumped */
    unsigned jumps;      /* counts them, so that an observer can tell it missed none */
} Transport;

typedef enum {
    CHANGE_PLAY,
    CHANGE_PAUSE,
    CHANGE_STOP,
    CHANGE_SEEK,  /* to beat a */
    CHANGE_TEMPO, /* a beats a minute; under 1 counts as 120 */
    CHANGE_LOOP,  /* from beat a to beat b; no loop unless a < b */
} TransportChangeKind;

typedef struct {
    TransportChangeKind kind;
    double a, b;
} TransportChange;

/* The functions below are [any], each thread on its own Transport. Frames never go back. */

Transport transportCreate(double sampleRate);

/* Takes every loop wrap up to and including `frame`, and gives the state there. */
TransportState transportAdvance(Transport *transport, int64_t frame);

/* Beats since the engine started, as if it had always played and never jumped. */
double transportBeatsElapsed(const Transport *transport, int64_t frame);

void transportApply(Transport *transport, int64_t frame, TransportChange change);

/* The frame of the next wrap, or of a beat, if nothing changes; else NEVER. */
int64_t transportWrapFrame(const Transport *transport);
int64_t transportFrameOfBeat(const Transport *transport, double beat);
