/* The short fade that hides a change of wave, mode or the like. The old way runs on beside the new
 * until it is over, and a further change waits its turn. Zeroed, it is at rest. */
#pragma once

#include "core/dsp/dsp.h"

#define CROSSFADE_SECONDS 0.015

typedef struct {
    int framesLeft, length;
} Crossfade;

INLINE void crossfadeBegin(Crossfade *fade, double sampleRate) {
    fade->length = maxInt((int)(CROSSFADE_SECONDS * sampleRate), 1);
    fade->framesLeft = fade->length;
}

INLINE bool crossfadeIsRunning(const Crossfade *fade) {
    return fade->framesLeft > 0;
}

/* Mixes what is left of `old` into `samples`, without moving on. */
INLINE void crossfadeMix(const Crossfade *fade, float *restrict samples, const float *restrict old,
                         int frames) {
    for (int i = 0; i < frames; i++) {
        float share = smoothStep((float)(fade->framesLeft - i) / (float)fade->length);
        samples[i] += (old[i] - samples[i]) * share;
    }
}

INLINE void crossfadeAdvance(Crossfade *fade, int frames) {
    fade->framesLeft = maxInt(fade->framesLeft - frames, 0);
}
