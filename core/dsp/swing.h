/* Swing: every second step comes late by a share of a step. 0 is straight and 1/3 a triplet
 * shuffle. A drum machine's 58% is 2 × 0.58 - 1 = 0.16. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define MAX_SWING 0.75

/* The beat of a step. Step 0 is on beat 0, and steps are `interval` beats apart before swing. */
static inline double swungBeat(int64_t step, double interval, double swing) {
    bool offbeat = step % 2 != 0;
    return ((double)step + (offbeat ? swing : 0.0)) * interval;
}
