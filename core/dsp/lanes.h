/* Help for the vectoriser. A recursive filter cannot be vectorised along time, but LANES of them
 * can run side by side once their signals are turned so that each frame is one row. These are
 * plain loops, which compilers make into shuffles at whatever width the machine has. */
#pragma once

#include "core/dsp/control.h"

/* Calls an INLINE function whose last argument is the frame count. Nearly every block is whole, and
 * for those it gets a copy whose loops have a fixed length and so no leftovers to handle. */
#define WITH_FRAMES(function, frames, ...)                                                         \
    ((frames) == BLOCK_FRAMES ? function(__VA_ARGS__, BLOCK_FRAMES) : function(__VA_ARGS__, frames))

/* With fewer than FEWEST_LANES, turning their signals costs more than it saves. */
enum { LANES = 16, FEWEST_LANES = 4 };

typedef struct {
    _Alignas(64) float at[BLOCK_FRAMES][LANES];
} LaneBlock;

/* How many of the jobs left to take next. */
INLINE int lanesFor(int jobsLeft) {
    return jobsLeft < FEWEST_LANES ? 1 : minInt(jobsLeft, LANES);
}

/* All are [any]. Every lane needs a signal; spare ones may share theirs. */
void lanesGather(LaneBlock *lanes, const float *const signals[LANES], int frames);
void lanesGatherControls(LaneBlock *lanes, const Control controls[LANES], int frames);
void lanesScatter(const LaneBlock *lanes, float *const signals[LANES], int frames);
