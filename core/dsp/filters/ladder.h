/* A four-pole ladder low pass: four trapezoidal one-pole stages inside a feedback loop with no
 * delay. Its input saturates, which tames the resonance and keeps it bounded under any modulation.
 * For quiet signals the pass band has a gain of 1 and the cutoff a gain of Q. */
#pragma once

#include "core/dsp/control.h"

enum { LADDER_STAGES = 4 };

/* Zeroed, it is silent. */
typedef struct {
    float stages[LADDER_STAGES];
} Ladder;

typedef struct {
    Ladder *ladder;
    Control cutoff, q;
    const float *in;
    float *out; /* may be `in` */
} LadderJob;

/* [any] Filters up to BLOCK_FRAMES frames for each of some jobs that don't feed one another. */
void ladderRunMany(const LadderJob *jobs, int count, double sampleRate, int frames);
