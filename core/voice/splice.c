/* The search is made on sums of several frames, and then finished frame by frame. */
#include "core/voice/splice.h"

enum { POINTS = 128, LAGS = 160, WIDEST_POINT = 32, LANES = 16 };

static const double POINTS_A_SECOND = 6000.0;
static const float TINY_ENERGY = 1e-12F;

/* Summed in lanes, so that every CPU has the same result. */
INLINE float dot(const float *a, const float *b, int count) {
    float lanes[LANES] = {0};
    for (int i = 0; i + LANES <= count; i += LANES) {
#pragma GCC unroll 1
        for (int lane = 0; lane < LANES; lane++) {
            lanes[lane] += a[i + lane] * b[i + lane];
        }
    }
    float sum = 0.0F;
    for (int lane = 0; lane < LANES; lane++) {
        sum += lanes[lane];
    }
    return sum;
}

INLINE void gather(const float *frames, int width, int count, float *points) {
    for (int k = 0; k < width; k++) {
        for (int i = 0; i < count; i++) {
            points[i] += frames[i * width + k];
        }
    }
}

/* In points of `width` frames. */
INLINE int roughLag(const float *wanted, const float *searched, int width, int count, int lags) {
    float wantedPoints[POINTS] = {0};
    float searchedPoints[POINTS + LAGS] = {0};
    gather(wanted, width, count, wantedPoints);
    gather(searched, width, count + lags - 1, searchedPoints);
    float products[LAGS] = {0};
    float energies[LAGS] = {0};
    for (int i = 0; i < count; i++) {
        for (int lag = 0; lag < LAGS; lag++) {
            products[lag] += wantedPoints[i] * searchedPoints[lag + i];
            energies[lag] += searchedPoints[lag + i] * searchedPoints[lag + i];
        }
    }
    for (int lag = 0; lag < LAGS; lag++) {
        products[lag] /= sqrtf(energies[lag] + TINY_ENERGY);
    }
    int best = 0;
    for (int lag = 1; lag < lags; lag++) {
        best = products[lag] > products[best] ? lag : best;
    }
    return best;
}

VECTORISED Splice spliceFind(Tape *tape, FrameSpan window, int64_t least, int64_t most) {
    int width = (int)clampDouble(ceil(tape->sample->sampleRate / POINTS_A_SECOND), 1, WIDEST_POINT);
    int count = (int)clampDouble((double)window.count, LANES, POINTS * width);
    int range = (int)clampDouble((double)(most - least), 0, (LAGS - 1) * width);
    float wanted[POINTS * WIDEST_POINT];
    float searched[(POINTS + LAGS) * WIDEST_POINT];
    tapeReadSum(tape, window.first, count, wanted);
    tapeReadSum(tape, window.first + least, count + range, searched);

    int rough = width * roughLag(wanted, searched, width, count / width, range / width + 1);
    int best = rough;
    float product = -INFINITY;
    for (int lag = maxInt(rough - width, 0); lag <= minInt(rough + width, range); lag++) {
        float candidate = dot(wanted, searched + lag, count);
        best = candidate > product ? lag : best;
        product = fmaxf(candidate, product);
    }
    float before = sqrtf(dot(wanted, wanted, count) + TINY_ENERGY);
    float after = sqrtf(dot(searched + best, searched + best, count) + TINY_ENERGY);
    float likeness = clampFloat(product / (before * after), 0.0F, 1.0F);
    return (Splice){least + best, likeness, before / after};
}
