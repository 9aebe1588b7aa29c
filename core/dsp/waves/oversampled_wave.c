#include "core/dsp/waves/oversampled_wave.h"

enum { HIGH_FRAMES = OVERSAMPLING * BLOCK_FRAMES };
enum { DOWN_DELAY = OVERSAMPLER_DELAY - BAND_LIMIT_DELAY };

static void raiseControl(float history[BAND_LIMIT_TAPS], Control control, float *high, int frames) {
    Oversampled parts;
    oversampleControl(history, control, &parts, frames);
    interleaveBlock((const float *)&parts, OVERSAMPLING, frames, high);
}

static void raiseRises(const float *rises, float *high, int frames) {
    for (int i = 0; i < frames; i++) {
        for (int part = 0; part < OVERSAMPLING; part++) {
            float fraction = rises[i] * OVERSAMPLING - (float)part;
            high[i * OVERSAMPLING + part] = fraction < 1.0F ? fraction : -1.0F;
        }
    }
}

void oversampledWaveRender(WaveGenerator *generator, WaveOversampler *oversampler,
                           const WaveControls *controls, float *out, int frames) {
    float hz[HIGH_FRAMES];
    float width[HIGH_FRAMES];
    float rises[HIGH_FRAMES];
    bool hasWidth = generator->wave == WAVE_SQUARE;
    raiseControl(oversampler->hz, controls->hz, hz, frames);
    if (hasWidth) {
        raiseControl(oversampler->width, controls->width, width, frames);
    }
    if (controls->rises) {
        raiseRises(controls->rises, rises, frames);
    }

    float wave[HIGH_FRAMES];
    for (int done = 0; done < frames * OVERSAMPLING; done += BLOCK_FRAMES) {
        const WaveControls high = {
            .sampleRate = controls->sampleRate * OVERSAMPLING,
            .hz = {.frames = hz + done},
            .width = {.frames = hasWidth ? width + done : NULL},
            .rises = controls->rises ? rises + done : NULL,
        };
        waveRender(generator, &high, wave + done,
                   minInt(frames * OVERSAMPLING - done, BLOCK_FRAMES));
    }

    Oversampled parts;
    for (int i = 0; i < frames * OVERSAMPLING; i++) {
        parts.at[i % OVERSAMPLING][i / OVERSAMPLING] = wave[i];
    }
    oversampleDown(&oversampler->output, &parts, out, frames);
}

static WaveControls atHighRate(const WaveControls *controls) {
    WaveControls high = *controls;
    high.sampleRate *= OVERSAMPLING;
    return high;
}

static Phase travelIn(int frames, const WaveControls *controls) {
    return phaseOfCycles(frames * (double)controlAt(controls->hz, 0) / controls->sampleRate);
}

void oversampledWaveStart(WaveGenerator *generator, WaveOversampler *oversampler, Wave wave,
                          Phase phase, const WaveControls *controls) {
    const WaveControls high = atHighRate(controls);
    const WaveControls held = {
        controls->sampleRate, {controlAt(controls->hz, 0)}, {controlAt(controls->width, 0)}};
    for (int i = 0; i < BAND_LIMIT_TAPS; i++) {
        oversampler->hz[i] = (float)held.hz.value;
        oversampler->width[i] = (float)held.width.value;
    }
    float unheard[BAND_LIMIT_TAPS];
    Phase earlier = phaseWrap(phase - travelIn(BAND_LIMIT_TAPS - DOWN_DELAY, controls));
    waveStart(generator, wave, earlier, &high);
    oversampledWaveRender(generator, oversampler, &held, unheard, BAND_LIMIT_TAPS);
}

Phase oversampledWavePhase(const WaveGenerator *generator, const WaveControls *controls) {
    const WaveControls high = atHighRate(controls);
    return phaseWrap(wavePhase(generator, &high) - travelIn(DOWN_DELAY, controls));
}
