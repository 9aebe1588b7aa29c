/* An effect's `mix` control. */
#pragma once

#include "core/dsp/dsp.h"

/* In place, and linear: a mix of 0 gives exactly `dry`, and 1 leaves `wet` as it is. */
INLINE void mixDry(float *restrict wet, const float *dry, const float *mix, int frames) {
    for (int i = 0; i < frames; i++) {
        wet[i] = wet[i] * mix[i] + dry[i] * (1.0F - mix[i]);
    }
}
