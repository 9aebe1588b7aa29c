/* The interpolation kernels, written once for any vector width. The file that includes this one
 * has defined, for its instruction set:
 *
 *   KERNEL, OUTLINED         what precedes a function that is inlined, and one that is not
 *   LANES, Floats            the vector
 *   loadFirst, storeFirst    move the first `count` lanes and touch no memory beyond
 *   gatherTaps               the four frames around each of LANES indices
 *   sumFour, sumFours        together, the totals of LANES vectors, taken four at a time
 *
 * and, if it can pick any lanes from two vectors at once: HAS_PICK, pick, Ints and LANE_NUMBERS.
 * Then frames that lie close together are loaded once and picked from registers. That pays
 * for sinc only where a pick is one instruction: HAS_FAST_PICK. */
#pragma once

#include <string.h>

#include "core/dsp/resampling/interpolate_kernels.h"
#include "core/dsp/resampling/sinc_table.h"

#define UNROLLED _Pragma("GCC unroll 16")

/* The same frames, or taps, of both channels. For a mono source only `left` is worked out. */
typedef struct {
    Floats left, right;
} Pair;

/* Where each frame of a job lies. Past the last frame, its place repeats. */
typedef struct {
    _Alignas(Floats) int32_t index[BLOCK_FRAMES];
    float fraction[BLOCK_FRAMES];
} Places;

KERNEL Floats load(const float *from) {
    return loadFirst(from, LANES);
}

KERNEL void placeAt(Places *places, int frame, double position) {
    /* Makes every position positive, so that truncating rounds down. */
    const int32_t bias = 1 << 20;
    int32_t index = (int32_t)(position + bias) - bias;
    places->index[frame] = index;
    places->fraction[frame] = (float)(position - index);
}

KERNEL void locate(const Resampling *job, Places *places) {
    const int last = job->frames - 1;
    if (!job->travel) {
        for (int i = 0; i < BLOCK_FRAMES; i++) {
            placeAt(places, i, job->start + minInt(i, last) * job->step);
        }
        return;
    }
    int i = 0;
    for (; i <= last; i++) {
        placeAt(places, i, job->start + job->travel[i]);
    }
    for (; i < BLOCK_FRAMES; i++) {
        placeAt(places, i, job->start + job->travel[last]);
    }
}

KERNEL void emitChannel(const Resampling *job, int channel, int first, int count, Floats sound) {
    float *out = job->out[channel] + first;
    Floats there = job->replaces ? (Floats){0} : loadFirst(out, count);
    storeFirst(out, there + sound * job->gains[channel], count);
}

KERNEL void emit(const Resampling *job, bool stereo, int first, int count, Pair sound) {
    if (job->envelope) {
        Floats envelope = loadFirst(job->envelope + first, count);
        sound.left *= envelope;
        sound.right *= envelope;
    }
    emitChannel(job, 0, first, count, sound.left);
    if (stereo || job->out[1]) {
        emitChannel(job, 1, first, count, stereo ? sound.right : sound.left);
    }
}

#include "core/dsp/resampling/interpolate_polynomial.h"
#include "core/dsp/resampling/interpolate_sinc.h"

KERNEL void runJob(const Resampling *job) {
    bool isCopy = !job->travel && job->start == 0.0 && fabs(job->step) == 1.0;
    switch (isCopy ? INTERPOLATE_NONE : job->interpolation) {
    case INTERPOLATE_SINC:
        runSinc(job);
        break;
    case INTERPOLATE_CUBIC:
        runCubic(job);
        break;
    case INTERPOLATE_LINEAR:
        runLinear(job);
        break;
    case INTERPOLATE_NONE:
        runNone(job);
        break;
    }
}
