/* Warns of a speed or a pitch that an engine cannot play as it was asked. All [audio]. */
#pragma once

#include "core/graph/contract/module.h"
#include "core/voice/stretcher.h"

/* Give it a knob's target, since a glide may pass through any speed on its way. */
INLINE void remarkOnStretch(const Block *block, double speed, double semitones) {
    if (speed != 0.0 && fabs(stretchableSpeed(speed) / speed - 1.0) > 1e-6) {
        remark(block->remarks, "holds its speed, sync included, to Rubber Band's 0.25 to 4; a "
                               "SampleLoader's other engines go further");
    }
    if (fabs(semitones) > TIME_PITCH_SEMITONES) {
        remark(block->remarks, "holds its pitch to Rubber Band's 24 semitones either way");
    }
}

/* `step` is in frames of the file for each frame of output. */
INLINE void remarkOnStep(const Block *block, double step) {
    if (limitStep(step) != step) {
        remark(block->remarks,
               "holds its speed, sync included, to 4096 frames of the file a frame");
    }
}
