/* Takes a signal up to QUICK_PARTS times its rate and back with little delay: three frames in all,
 * and more in the top octave. Each doubling is an elliptic half-band filter, made of two chains of
 * all passes, so the round trip changes no level. Where phase matters more, see oversampler.h.
 *
 * A direction's memory is QUICK_MEMORY floats, zeroed for silence. They lie `stride` apart, as do
 * the parts of a frame, so that signals can run side by side. Everything here is [any]. */
#pragma once

#include "core/dsp/dsp.h"

enum { STEEP_SECTIONS = 8, GENTLE_SECTIONS = 2 };
enum { QUICK_PARTS = 4, QUICK_MEMORY = STEEP_SECTIONS + GENTLE_SECTIONS };

/* At 48 kHz the first turns between 23 and 25 kHz, and the second between 22 and 74. */
static const float STEEP_HALF_BAND[STEEP_SECTIONS] = {
    0.05751719F, 0.20593303F, 0.39220443F, 0.56933878F,
    0.71391143F, 0.82295836F, 0.90427015F, 0.96945815F,
};
static const float GENTLE_HALF_BAND[GENTLE_SECTIONS] = {0.13209746F, 0.57499844F};

/* Even sections make the first chain, and odd ones the second. */
INLINE void halfBandChains(const float *weights, int sections, float *memory, int stride,
                           float pair[2]) {
#pragma GCC unroll 8
    for (int s = 0; s < sections; s++) {
        float passed = weights[s] * pair[s % 2] + memory[s * stride];
        memory[s * stride] = pair[s % 2] - weights[s] * passed;
        pair[s % 2] = passed;
    }
}

INLINE void quickUp(float *memory, int stride, float sample, float *parts) {
    float halves[2] = {sample, sample};
    halfBandChains(STEEP_HALF_BAND, STEEP_SECTIONS, memory, stride, halves);
#pragma GCC unroll 2
    for (int half = 0; half < 2; half++) {
        float quarters[2] = {halves[half], halves[half]};
        halfBandChains(GENTLE_HALF_BAND, GENTLE_SECTIONS, memory + STEEP_SECTIONS * stride, stride,
                       quarters);
        parts[2 * half * stride] = quarters[0];
        parts[(2 * half + 1) * stride] = quarters[1];
    }
}

/* On the way down, the later sample of a pair takes the first chain. */
INLINE float quickDown(float *memory, int stride, const float *parts) {
    float halves[2];
#pragma GCC unroll 2
    for (int half = 0; half < 2; half++) {
        float quarters[2] = {parts[(2 * half + 1) * stride], parts[2 * half * stride]};
        halfBandChains(GENTLE_HALF_BAND, GENTLE_SECTIONS, memory + STEEP_SECTIONS * stride, stride,
                       quarters);
        halves[1 - half] = quarters[0] + quarters[1];
    }
    halfBandChains(STEEP_HALF_BAND, STEEP_SECTIONS, memory, stride, halves);
    return (halves[0] + halves[1]) / QUICK_PARTS;
}
