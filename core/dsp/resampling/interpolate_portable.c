/* The kernels in the compiler's own vectors of four, which become NEON or SSE2. */
#include <string.h>

#include "core/dsp/dsp.h"

#define KERNEL INLINE
#define OUTLINED static __attribute__((noinline))

enum { LANES = 4 };
typedef float Floats __attribute__((vector_size(LANES * sizeof(float))));

KERNEL Floats loadFirst(const float *from, int count) {
    Floats lanes = {0};
    if (count == LANES) {
        memcpy(&lanes, from, sizeof lanes);
        return lanes;
    }
    for (int i = 0; i < count; i++) {
        lanes[i] = from[i];
    }
    return lanes;
}

KERNEL void storeFirst(float *to, Floats lanes, int count) {
    if (count == LANES) {
        memcpy(to, &lanes, sizeof lanes);
        return;
    }
    for (int i = 0; i < count; i++) {
        to[i] = lanes[i];
    }
}

KERNEL void transpose(const Floats rows[4], Floats columns[4]) {
    Floats low01 = {rows[0][0], rows[1][0], rows[0][1], rows[1][1]};
    Floats low23 = {rows[2][0], rows[3][0], rows[2][1], rows[3][1]};
    Floats high01 = {rows[0][2], rows[1][2], rows[0][3], rows[1][3]};
    Floats high23 = {rows[2][2], rows[3][2], rows[2][3], rows[3][3]};
    columns[0] = (Floats){low01[0], low01[1], low23[0], low23[1]};
    columns[1] = (Floats){low01[2], low01[3], low23[2], low23[3]};
    columns[2] = (Floats){high01[0], high01[1], high23[0], high23[1]};
    columns[3] = (Floats){high01[2], high01[3], high23[2], high23[3]};
}

KERNEL void gatherTaps(const float *source, const int32_t *index, Floats taps[4]) {
    Floats rows[LANES];
    for (int i = 0; i < LANES; i++) {
        rows[i] = loadFirst(source + index[i], LANES);
    }
    transpose(rows, taps);
}

KERNEL Floats sumFour(const Floats vectors[4]) {
    Floats columns[LANES];
    transpose(vectors, columns);
    return (columns[0] + columns[1]) + (columns[2] + columns[3]);
}

KERNEL Floats sumFours(const Floats fours[LANES / 4]) {
    return fours[0];
}

#include "core/dsp/resampling/interpolate_lanes.h"

void interpolatePortable(const Resampling *job) {
    runJob(job);
}
