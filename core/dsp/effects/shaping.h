/* Distortions that work a frame at a time, with SuperDirt's `shape`, `crush` and `coarse`. */
#pragma once

#include "core/dsp/fast_math.h"

/* What shapeSample takes, for an amount from 0 (clean) to 1 (a square). */
INLINE float shapeHardness(float amount) {
    const float hardest = 1.0F - 0x1p-24F;
    float held = clampFloat(amount, 0.0F, hardest);
    return 2.0F * held / (1.0F - held);
}

INLINE float shapeSample(float x, float hardness) {
    return (1.0F + hardness) * x / (1.0F + hardness * fabsf(x));
}

/* What crushSample takes: the distance between levels at a depth of `bits`. */
INLINE float crushQuantum(float bits) {
    return fastExp2(1.0F - bits);
}

INLINE float crushSample(float x, float quantum) {
    return floorf(x / quantum + 0.5F) * quantum;
}

/* Zeroed, it takes its first sample at once. */
typedef struct {
    float held, framesToWait;
} Coarse;

/* Takes a new sample every `factor` frames, which need not be a whole number. */
INLINE float coarseSample(Coarse *coarse, float x, float factor) {
    if (coarse->framesToWait <= 0.0F) {
        coarse->held = x;
        coarse->framesToWait += factor > 1.0F ? factor : 1.0F;
    }
    coarse->framesToWait -= 1.0F;
    return coarse->held;
}
