/* A four-pole ladder low pass: four trapezoidal one-pole stages inside a feedback loop with no
 * delay. Its input saturates, which tames the resonance and keeps it bounded under any modulation.
 * For quiet signals the pass band has a gain of 1 and the cutoff a gain of Q.
 *
 * Oversampled, each part of a frame has a ladder of its own, which runs at the plain rate. So the
 * response stays just the same, while the saturation's aliases cancel between the parts. */
#pragma once

#include "core/dsp/control.h"
#include "core/dsp/resampling/half_band.h"

enum { LADDER_STAGES = 4, LADDER_TRIM_MEMORY = 2 };
enum { LADDER_MEMORY = LADDER_STAGES * QUICK_PARTS + 2 * QUICK_MEMORY + LADDER_TRIM_MEMORY };

/* Zeroed, it is silent. */
typedef struct {
    float memory[LADDER_MEMORY]; /* the stages first */
} Ladder;

typedef struct {
    Ladder *ladder;
    Control cutoff, q;
    const float *in;
    float *out; /* may be `in` */
} LadderJob;

/* [any] Filters up to BLOCK_FRAMES frames for each of some jobs that don't feed one another. */
void ladderRunMany(const LadderJob *jobs, int count, bool oversampled, double sampleRate,
                   int frames);
