/* Runs a WaveGenerator at OVERSAMPLING times the rate. Its controls then move smoothly from frame
 * to frame, and side bands have room, so modulation at audio rate doesn't alias. Frequency and
 * width are heard about twice BAND_LIMIT_DELAY frames late.
 *
 * The functions stand in for those of wave_generator.h, and are [any]. */
#pragma once

#include "core/dsp/resampling/oversampler.h"
#include "core/dsp/waves/wave_generator.h"

typedef struct {
    float hz[BAND_LIMIT_TAPS], width[BAND_LIMIT_TAPS];
    Oversampler output;
} WaveOversampler;

void oversampledWaveStart(WaveGenerator *generator, WaveOversampler *oversampler, Wave wave,
                          Phase phase, const WaveControls *controls);
void oversampledWaveRender(WaveGenerator *generator, WaveOversampler *oversampler,
                           const WaveControls *controls, float *out, int frames);
Phase oversampledWavePhase(const WaveGenerator *generator, const WaveControls *controls);
