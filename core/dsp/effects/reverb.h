/* A stereo room. Its memory is the caller's: reverbLength() zeroed floats, handed to every call. */
#pragma once

#include "core/dsp/dsp.h"

#define LONGEST_PREDELAY_SECONDS 0.25

enum { REVERB_LINES = 16, REVERB_PAIRS = REVERB_LINES / 2, REVERB_DIFFUSERS = 2 };

/* They may jump: the reverb crossfades to new settings. */
typedef struct {
    float decay;    /* seconds for bass and middle to fall by 60 dB, above 0 */
    float size;     /* 0 to 1, from a booth to a hall */
    float damping;  /* 0 to 1: treble rings as long as bass, down to a tenth as long */
    float predelay; /* seconds */
    float width;    /* 0 is mono, 1 uncorrelated sides */
} ReverbSettings;

/* What settings come to. Taps count frames back from the ring's head. */
typedef struct {
    ReverbSettings settings;
    int earlyTaps[REVERB_LINES], tankTaps[REVERB_LINES];
    float bassGain[REVERB_LINES], trebleGain[REVERB_LINES];
    float inputGain, midGain, sideGain;
} ReverbShape;

/* All delay lines share one ring, each written at a fixed distance behind its head. */
typedef struct {
    double sampleRate;
    int mask, head;
    int inputStarts[2], tankStarts[REVERB_LINES];
    int diffuserStarts[REVERB_DIFFUSERS][REVERB_LINES];
    int diffuserTaps[REVERB_DIFFUSERS][REVERB_LINES];

    ReverbShape shape, oldShape;
    int morphFrames, morphLeft;
    uint64_t morphs; /* so far */

    float crossover, bass[REVERB_LINES];
    int64_t framesAwake;
    int ringsFor, ringsLeft; /* frames after the last sound in or out */
} Reverb;

int reverbLength(double sampleRate);
void reverbInit(Reverb *reverb, double sampleRate);

/* [audio] */
void reverbClear(Reverb *reverb, float *memory);

/* [audio] Writes up to BLOCK_FRAMES of the room alone, left and right. Undamped, it is about as
 * loud as a steady input whatever the decay. `wet` may be `in`. */
void reverbProcess(Reverb *reverb, float *memory, ReverbSettings settings, const float *const in[2],
                   float *const wet[2], int frames);

/* [audio] Whether the tail has died. Until there is input again, reverbProcess may be skipped. */
INLINE bool reverbIsSilent(const Reverb *reverb) {
    return reverb->ringsLeft == 0;
}
