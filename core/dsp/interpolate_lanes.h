/* The interpolation kernels, written once for any vector width. A vector holds LANES output
 * frames. The file that includes this one has defined, for its instruction set:
 *
 *   KERNEL                        what precedes each function
 *   LANES, Floats, Ints           the vectors, and LANE_NUMBERS, which counts from 0
 *   loadFirst, storeFirst         move the first `count` lanes and touch no memory beyond
 *   gatherTaps                    the four frames around each of LANES indices
 *   sumEach                       the totals of LANES vectors
 *   WINDOW_FRAMES, windowTaps     optionally, a faster gatherTaps for indices close together */
#pragma once

#include <string.h>

#include "core/dsp/interpolate_kernels.h"
#include "core/dsp/sinc_table.h"

typedef enum { MONO_TO_MONO, MONO_TO_PAIR, PAIR_TO_PAIR } Layout;

/* Where each frame of a job lies, padded to whole vectors. */
typedef struct {
    int32_t index[BLOCK_FRAMES];
    float fraction[BLOCK_FRAMES];
} Places;

typedef double Doubles __attribute__((vector_size(LANES * sizeof(double))));

KERNEL Floats load(const float *from) {
    Floats lanes;
    memcpy(&lanes, from, sizeof lanes);
    return lanes;
}

KERNEL void locate(const Resampling *job, Places *places) {
    /* Makes every position positive, so that truncating rounds down. */
    const int32_t bias = 1 << 20;
    double travel[BLOCK_FRAMES];
    const int padded = (job->frames + LANES - 1) / LANES * LANES;
    if (job->travel) {
        memcpy(travel, job->travel, (size_t)job->frames * sizeof(double));
    } else {
        for (int i = 0; i < BLOCK_FRAMES; i++) {
            travel[i] = i * job->step;
        }
    }
    for (int i = job->frames; i < padded; i++) {
        travel[i] = 0.0;
    }
    for (int i = 0; i < padded; i++) {
        double position = travel[i] + job->start;
        int32_t index = (int32_t)(position + bias) - bias;
        places->index[i] = index;
        places->fraction[i] = (float)(position - index);
    }
}

KERNEL void emitChannel(const Resampling *job, int channel, int first, int count, Floats sound) {
    float *out = job->out[channel] + first;
    Floats scaled = sound * job->gains[channel];
    storeFirst(out, job->replaces ? scaled : scaled + loadFirst(out, count), count);
}

KERNEL void emit(const Resampling *job, Layout layout, int first, int count, Floats left,
                 Floats right) {
    if (job->envelope) {
        Floats envelope = loadFirst(job->envelope + first, count);
        left *= envelope;
        right *= envelope;
    }
    emitChannel(job, 0, first, count, left);
    if (layout != MONO_TO_MONO) {
        emitChannel(job, 1, first, count, layout == PAIR_TO_PAIR ? right : left);
    }
}

/* Cubic is the four-point Hermite spline. */
KERNEL Floats blendTaps(Interpolation interpolation, const Floats taps[4], Floats t) {
    if (interpolation == INTERPOLATE_NONE) {
        return taps[1];
    }
    if (interpolation == INTERPOLATE_LINEAR) {
        return taps[1] + t * (taps[2] - taps[1]);
    }
    Floats rest = 1.0F - t;
    Floats bow = -0.5F * t * rest;
    Floats before = bow * rest;
    Floats after = bow * t;
    Floats next = t + before - 2.0F * after;
    Floats here = rest + after - 2.0F * before;
    return before * taps[0] + here * taps[1] + next * taps[2] + after * taps[3];
}

KERNEL void runGathered(const Resampling *job, Layout layout, Interpolation interpolation) {
    Places places;
    locate(job, &places);
    for (int first = 0; first < job->frames; first += LANES) {
        Floats t = load(places.fraction + first);
        Floats taps[4];
        gatherTaps(job->source[0] - 1, places.index + first, taps);
        Floats left = blendTaps(interpolation, taps, t);
        Floats right = left;
        if (layout == PAIR_TO_PAIR) {
            gatherTaps(job->source[1] - 1, places.index + first, taps);
            right = blendTaps(interpolation, taps, t);
        }
        emit(job, layout, first, minInt(LANES, job->frames - first), left, right);
    }
}

#ifdef WINDOW_FRAMES
/* Positions within a window are fixed-point, and the window's own has more bits still. */
enum { LANE_BITS = 24, LANE_ONE = 1 << LANE_BITS, EXTRA_BITS = 16 };

KERNEL bool fitsWindow(const Resampling *job) {
    return !job->travel && fabs(job->step) * (LANES - 1) < WINDOW_FRAMES - 4;
}

KERNEL void playWindow(const Resampling *job, Layout layout, Interpolation interpolation, int first,
                       int count, int64_t lowest, Ints offsets) {
    int64_t window = (lowest >> (LANE_BITS + EXTRA_BITS)) - 1;
    Ints position = offsets + (int32_t)((lowest >> EXTRA_BITS) & (LANE_ONE - 1));
    Floats t = __builtin_convertvector(position & (LANE_ONE - 1), Floats) * (1.0F / LANE_ONE);
    Floats taps[4];
    windowTaps(job->source[0] + window, position >> LANE_BITS, taps);
    Floats left = blendTaps(interpolation, taps, t);
    Floats right = left;
    if (layout == PAIR_TO_PAIR) {
        windowTaps(job->source[1] + window, position >> LANE_BITS, taps);
        right = blendTaps(interpolation, taps, t);
    }
    emit(job, layout, first, count, left, right);
}

KERNEL void runWindowed(const Resampling *job, Layout layout, Interpolation interpolation) {
    const double one = (double)((int64_t)LANE_ONE << EXTRA_BITS);
    const int lowestLane = job->step < 0.0 ? LANES - 1 : 0;
    const Doubles lanes = __builtin_convertvector(LANE_NUMBERS - lowestLane, Doubles);
    const Ints offsets = __builtin_convertvector(lanes * (job->step * LANE_ONE), Ints);
    const int64_t stride = (int64_t)(job->step * (LANES * one));
    int64_t lowest = (int64_t)((job->start + lowestLane * job->step) * one);
    int first = 0;
    for (; first + LANES <= job->frames; first += LANES, lowest += stride) {
        playWindow(job, layout, interpolation, first, LANES, lowest, offsets);
    }
    if (first < job->frames) {
        playWindow(job, layout, interpolation, first, job->frames - first, lowest, offsets);
    }
}
#endif

KERNEL void runPolynomial(const Resampling *job, Layout layout, Interpolation interpolation) {
#ifdef WINDOW_FRAMES
    if (fitsWindow(job)) {
        runWindowed(job, layout, interpolation);
        return;
    }
#endif
    runGathered(job, layout, interpolation);
}

/* Here a vector holds taps, not frames: the sums are left for sumEach to total. */
KERNEL void convolve(const Resampling *job, Layout layout, const float *terms, int taps, int index,
                     float t, Floats *left, Floats *right) {
    const int oldest = index + 1 - taps / 2;
    Floats leftSum = {0};
    Floats rightSum = {0};
    for (int k = 0; k < taps; k += LANES) {
        Floats tap =
            load(terms + k) + t * (load(terms + taps + k) + t * load(terms + 2 * taps + k));
        leftSum += tap * load(job->source[0] + oldest + k);
        if (layout == PAIR_TO_PAIR) {
            rightSum += tap * load(job->source[1] + oldest + k);
        }
    }
    *left = leftSum;
    *right = rightSum;
}

KERNEL void runSinc(const Resampling *job, Layout layout) {
    const SincTable table = *sincTableFor(job->step);
    Places places;
    locate(job, &places);
    for (int first = 0; first < job->frames; first += LANES) {
        int32_t rows[LANES];
        float within[LANES];
        for (int lane = 0; lane < LANES; lane++) {
            float scaled = places.fraction[first + lane] * (float)table.phases;
            int phase = minInt((int)scaled, table.phases - 1);
            rows[lane] = phase * SINC_TERMS * table.taps;
            within[lane] = scaled - (float)phase;
        }
        Floats left[LANES];
        Floats right[LANES];
        for (int lane = 0; lane < LANES; lane++) {
            convolve(job, layout, table.terms + rows[lane], table.taps, places.index[first + lane],
                     within[lane], &left[lane], &right[lane]);
        }
        Floats leftTotals = sumEach(left);
        emit(job, layout, first, minInt(LANES, job->frames - first), leftTotals,
             layout == PAIR_TO_PAIR ? sumEach(right) : leftTotals);
    }
}

KERNEL void runLayout(const Resampling *job, Layout layout) {
    bool isCopy = !job->travel && job->start == 0.0 && fabs(job->step) == 1.0;
    switch (isCopy ? INTERPOLATE_NONE : job->interpolation) {
    case INTERPOLATE_SINC:
        runSinc(job, layout);
        break;
    case INTERPOLATE_CUBIC:
        runPolynomial(job, layout, INTERPOLATE_CUBIC);
        break;
    case INTERPOLATE_LINEAR:
        runPolynomial(job, layout, INTERPOLATE_LINEAR);
        break;
    case INTERPOLATE_NONE:
        runPolynomial(job, layout, INTERPOLATE_NONE);
        break;
    }
}

/* Each layout and interpolation is passed on as a constant, and so gets loops of its own. */
KERNEL void runJob(const Resampling *restrict job) {
    if (job->source[1]) {
        runLayout(job, PAIR_TO_PAIR);
    } else if (job->out[1]) {
        runLayout(job, MONO_TO_PAIR);
    } else {
        runLayout(job, MONO_TO_MONO);
    }
}
