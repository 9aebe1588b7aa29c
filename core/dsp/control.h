/* A setting that either holds still or has a value for every frame. */
#pragma once

#include "core/dsp/dsp.h"

typedef struct {
    double value;
    const float *frames; /* NULL while it holds still */
} Control;

/* From anything with those two members, such as a module's Param. */
#define CONTROL_OF(param) ((Control){(param).value, (param).frames})

INLINE float controlAt(Control control, int frame) {
    return control.frames ? control.frames[frame] : (float)control.value;
}

INLINE void applyGain(float *restrict samples, Control gain, int frames) {
    if (gain.frames || gain.value != 1.0) {
        for (int i = 0; i < frames; i++) {
            samples[i] *= controlAt(gain, i);
        }
    }
}
