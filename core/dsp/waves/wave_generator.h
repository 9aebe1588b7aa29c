/* Sine, saw, square and triangle without aliasing, at any frequency up to Nyquist either way.
 *
 * A band-limited edge begins before the edge itself, so the generator draws BAND_LIMIT_DELAY frames
 * ahead of what it gives out, and its controls are heard that much later. A sine without sync has
 * no edges and no such delay. Everything here is [any]. */
#pragma once

#include "core/dsp/band_limit.h"
#include "core/dsp/control.h"
#include "core/dsp/phase.h"

typedef struct {
    double sampleRate;
    Control hz;
    Control width;      /* the share of a square that is high: 0.5 for a true one */
    const float *rises; /* NULL, or how far into each frame the cycle restarts: under 0 for not */
} WaveControls;

typedef struct {
    float ahead[BAND_LIMIT_TAPS]; /* drawn, but not yet given out */
    Wave wave;
    bool synced;
    Phasor phasor; /* at the next frame to be drawn */
    Angle width;
} WaveGenerator;

/* Starts as if it had always been running, with `phase` on the next frame out. It heeds `rises`
 * only if `controls` has them now. */
void waveStart(WaveGenerator *generator, Wave wave, Phase phase, const WaveControls *controls);

/* Writes up to BLOCK_FRAMES frames. */
void waveRender(WaveGenerator *generator, const WaveControls *controls, float *out, int frames);

/* The phase of the next frame out, for another generator to take over from. */
Phase wavePhase(const WaveGenerator *generator, const WaveControls *controls);
