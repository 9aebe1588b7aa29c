/* Where a tape's slices begin and end: at its hits, and at its edges unless it loops. */
#pragma once

#include "core/sample/analysis/hits.h"
#include "core/voice/tape.h"

/* In the sample's frames. On a loop, either may lie on a neighbouring lap. */
typedef struct {
    double from, to;
} Slice;

/* [audio] The slice that holds a frame of the first lap. `hits` is NULL while they are unknown. */
Slice sliceAround(Tape *tape, const Hits *hits, double frame);
