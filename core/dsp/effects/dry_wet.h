/* An effect's `mix` control. */
#pragma once

#include "core/dsp/control.h"

/* In place, and linear: a mix of 0 gives exactly `dry`, and 1 leaves `wet` as it is. */
INLINE void mixDry(float *restrict wet, const float *dry, Control mix, int frames) {
    for (int i = 0; i < frames; i++) {
        float share = controlAt(mix, i);
        wet[i] = wet[i] * share + dry[i] * (1.0F - share);
    }
}
