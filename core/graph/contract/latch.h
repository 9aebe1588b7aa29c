/* Parameters as a jump or a new sound takes them: on its own frame, and with no glide. [audio] */
#pragma once

#include <float.h>

#include "core/graph/contract/block.h"

/* For positions. Of the floats it takes only the change, which keeps the knob's precision. */
INLINE double paramPositionAt(const Param *param, int frame) {
    return param->value + (param->frames ? (double)param->frames[frame] - param->frames[0] : 0.0);
}

/* The value on a frame, as if the knob were already where it is going. */
INLINE double paramTargetAt(const Param *param, int frame) {
    double gap = param->target - param->value;
    if (!param->frames || !(fabs(gap) > 0.0)) {
        return paramExactAt(param, frame);
    }
    /* A glide is straight, and has taken one step by the first frame. */
    double closed = (param->frames[0] - param->value) * (frame + 1) / gap;
    double value = param->frames[frame] + gap * (1.0 - clampDouble(closed, 0.0, 1.0));
    double rounding = BLOCK_FRAMES * FLT_EPSILON * fmax(fabs(param->value), fabs(param->target));
    return fabs(value - param->target) <= rounding ? param->target : value;
}

/* A sound that begins during a knob's glide has nothing to glide from, so it sits that one out. */
typedef struct {
    bool skipsGlide;
} Latch;

/* Call at the start of each block: the knob's next turn glides again. */
INLINE void latchFollow(Latch *latch, const Param *param) {
    latch->skipsGlide &= !param->changed;
}

INLINE double latchValueAt(Latch latch, const Param *param, int frame) {
    return latch.skipsGlide ? paramTargetAt(param, frame) : paramExactAt(param, frame);
}
