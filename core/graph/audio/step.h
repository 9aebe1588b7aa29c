/* The parts of running one step that the fast and the slow path share. All [audio]. */
#pragma once

#include "core/graph/audio/plan.h"

/* The slow path: events, moving knobs and bypass. */
void stepRunBusy(const Step *step, Slice *slice);

/* Brings the lanes' blocks up to date with the instance. */
void stepRefresh(const Step *step);

/* Which channel of a cable or an output a lane starts at. */
INLINE int laneOffset(int channels, int lane) {
    return channels > 1 ? lane % channels * BLOCK_FRAMES : 0;
}

/* Points a lane's parameter at its modulated values, `start` frames into the slice. The first
 * value is worked out again as a double, since a position needs the precision. */
INLINE void bindModulation(Param *param, const Param *knob, const Modulation *modulation, int lane,
                           int start) {
    int at = laneOffset(modulation->channels, lane) + start;
    double signal = (double)modulation->source[at] * modulation->amount;
    bool unset = isnan(knob->value);
    param->frames = modulation->values + at;
    param->value =
        clampDouble(signal + (unset ? 0 : knob->value), modulation->min, modulation->max);
    param->target =
        clampDouble(signal + (unset ? 0 : knob->target), modulation->min, modulation->max);
}

/* An optional knob that is unset counts as 0 under a cable. */
INLINE float knobLevel(const Param *knob) {
    return isnan(knob->value) ? 0.0F : (float)knob->value;
}
