/* What all signal code shares: the block, and a few small functions. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

enum { BLOCK_FRAMES = 64, MAX_CHANNELS = 16 };

#define TWO_PI (2.0 * M_PI)

/* Builds a function once for each x86 vector width; the loader picks. Whatever it calls in a hot
 * loop must be INLINE, to be built at that width too. Elsewhere the baseline has vectors already.
 * Sanitizer builds take the baseline, which tests that too; the loader's pick would also run
 * before ThreadSanitizer is ready. */
#if defined(__x86_64__) && __GNUC__ >= 12 && !defined(__clang__) &&                                \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define VECTORISED
#endif

#define INLINE static inline __attribute__((always_inline))

/* NaN becomes `low`. */
INLINE float clampFloat(float x, float low, float high) {
    float floored = x > low ? x : low;
    return floored < high ? floored : high;
}

INLINE double clampDouble(double x, double low, double high) {
    double floored = x > low ? x : low;
    return floored < high ? floored : high;
}

INLINE int minInt(int a, int b) {
    return a < b ? a : b;
}

INLINE int maxInt(int a, int b) {
    return a > b ? a : b;
}

/* From 0 to 1 with no corner at either end. A rising and a falling one sum to 1. */
INLINE float smoothStep(float x) {
    float t = clampFloat(x, 0.0F, 1.0F);
    return t * t * (3.0F - 2.0F * t);
}

INLINE double semitonesToRatio(double semitones) {
    return exp2(semitones / 12.0);
}

/* A gate is high from 0.5 up. True on the frame where it rises. */
INLINE bool gateRises(bool *wasHigh, float gate) {
    bool high = gate >= 0.5F;
    bool rises = high && !*wasHigh;
    *wasHigh = high;
    return rises;
}

/* From channels that lie BLOCK_FRAMES apart. */
INLINE void interleaveBlock(const float *block, int channels, int frames, float *interleaved) {
    for (int c = 0; c < channels; c++) {
        for (int i = 0; i < frames; i++) {
            interleaved[i * channels + c] = block[c * BLOCK_FRAMES + i];
        }
    }
}
