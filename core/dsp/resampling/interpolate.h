/* Reads sound between its frames: the innermost loop of every player. */
#pragma once

#include "core/dsp/dsp.h"

typedef enum {
    INTERPOLATE_SINC,
    INTERPOLATE_CUBIC,
    INTERPOLATE_LINEAR,
    INTERPOLATE_NONE,
} Interpolation;

enum { SHORTEST_REACH = 34, LONGEST_REACH = 394 };

/* Up to BLOCK_FRAMES output frames: mono to mono, mono to a pair, or a pair to a pair. */
typedef struct {
    const float *source[2]; /* positions count from here; the second is NULL for mono */
    float *out[2];          /* the second is NULL for mono */
    float gains[2];
    const float *envelope; /* a further gain for each frame, or NULL */
    int frames;
    bool replaces; /* else the sound is added to `out` */
    Interpolation interpolation;
    double start;         /* the first position, from 0 up to 1 */
    double step;          /* source frames for each output frame; with `travel`, the largest */
    const double *travel; /* if the step varies, each frame's distance from `start` */
} Resampling;

/* [control] Picks the kernels and builds their tables, once. It must come before the rest. */
void interpolateInit(void);

/* [audio] How many frames on either side of a position may be read. */
INLINE int interpolationReach(Interpolation interpolation, double step) {
    /* Half the longest filter that such a step may be given, and what kernels load beyond it. */
    const double perStep = 30.0;
    const double slack = 18.0;
    if (interpolation != INTERPOLATE_SINC || fabs(step) <= 1.0) {
        return SHORTEST_REACH;
    }
    return (int)clampDouble(perStep * fabs(step) + slack, 0.0, LONGEST_REACH);
}

/* [audio] A step of 1 or -1 from a whole frame is an exact copy. */
void interpolate(const Resampling *job);
