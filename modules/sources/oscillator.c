/* Oscillator: the four classic waves, free of aliasing. */
#include "core/dsp/crossfade.h"
#include "core/dsp/waves/oversampled_wave.h"
#include "core/dsp/waves/sync_timer.h"
#include "core/graph/contract/module.h"

enum { IN_SYNC };
enum { OUT_SIGNAL };
enum { P_WAVE, P_FREQ, P_PITCH, P_WIDTH, P_GAIN, P_OVERSAMPLE };

static const float OCTAVES_PER_SEMITONE = 1.0F / 12.0F;

static const char *const waves[] = {WAVE_NAMES, NULL};

static const PortInfo inputs[] = {
    [IN_SYNC] = {"sync",
                 "Hard sync: the cycle restarts whenever this rises through zero. That includes "
                 "the ringing of a square narrower than about 0.06: give that a negative offset."},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The wave, between about -1 and 1."},
};

static const ParamInfo params[] = {
    [P_WAVE] = {"wave", "The shape. A change fades over.", PARAM_CHOICE, .choices = waves},
    [P_FREQ] = {"freq",
                "The frequency, up to half the sample rate. A cable here gives linear FM, and "
                "below zero the wave runs backwards.",
                .unit = "Hz", .min = -96000, .max = 96000, .initial = 440},
    [P_PITCH] = {"pitch", "Transposes freq. A cable here gives vibrato or plays a melody.",
                 .unit = "semitones", .min = -128, .max = 128},
    [P_WIDTH] =
        {"width",
         "The share of the square's cycle that is high. The wave shifts to stay free of DC.",
         .max = 1, .initial = 0.5},
    [P_GAIN] = {"gain", "The amplitude.", .min = -96000, .max = 96000, .initial = 1},
    [P_OVERSAMPLE] = {"oversample",
                      "Draws at eight times the rate, so that FM and pulse width at audio rate "
                      "don't alias. They are then heard about 32 frames late.",
                      PARAM_SWITCH},
};

typedef struct {
    bool oversampled;
    WaveGenerator generator;
    WaveOversampler oversampler;
} Source;

typedef struct {
    bool started, hearsSync;
    Crossfade fade;
    Source source, fading;
    SyncTimer sync;
} Oscillator;

/* [audio] */
INLINE Control transposedFrequency(const Block *block, float scratch[BLOCK_FRAMES]) {
    const Control freq = CONTROL_OF(block->param[P_FREQ]);
    const Control pitch = CONTROL_OF(block->param[P_PITCH]);
    if (!pitch.frames && pitch.value == 0.0) {
        return freq;
    }
    if (!pitch.frames && !freq.frames) {
        return (Control){freq.value * semitonesToRatio(pitch.value)};
    }
    for (int i = 0; i < block->frames; i++) {
        scratch[i] = controlAt(freq, i) * fastExp2(controlAt(pitch, i) * OCTAVES_PER_SEMITONE);
    }
    return (Control){.frames = scratch};
}

/* [audio] */
INLINE const float *timeSync(Oscillator *oscillator, const Block *block,
                             float rises[BLOCK_FRAMES]) {
    bool heardSync = oscillator->hearsSync;
    oscillator->hearsSync = inputIsPlugged(block, IN_SYNC);
    if (!oscillator->hearsSync) {
        return NULL;
    }
    if (!heardSync) {
        syncTimerStart(&oscillator->sync, block->in[IN_SYNC][0]);
    }
    syncTimerRun(&oscillator->sync, block->in[IN_SYNC], block->sampleRate, rises, block->frames);
    return rises;
}

/* [audio] */
static void start(Source *source, const Block *block, Phase phase, const WaveControls *controls) {
    Wave wave = (Wave)paramInt(block, P_WAVE);
    source->oversampled = paramOn(block, P_OVERSAMPLE);
    if (source->oversampled) {
        oversampledWaveStart(&source->generator, &source->oversampler, wave, phase, controls);
    } else {
        waveStart(&source->generator, wave, phase, controls);
    }
}

/* [audio] */
INLINE void render(Source *source, const WaveControls *controls, float *out, int frames) {
    if (source->oversampled) {
        oversampledWaveRender(&source->generator, &source->oversampler, controls, out, frames);
    } else {
        waveRender(&source->generator, controls, out, frames);
    }
}

/* [audio] A new wave or rate, or a sync plugged or pulled, takes a new source. */
INLINE void followWave(Oscillator *oscillator, const Block *block, const WaveControls *controls) {
    Source *source = &oscillator->source;
    bool differs = source->generator.wave != (Wave)paramInt(block, P_WAVE) ||
                   source->generator.synced != oscillator->hearsSync ||
                   source->oversampled != paramOn(block, P_OVERSAMPLE);
    if (!oscillator->started) {
        oscillator->started = true;
        start(source, block, 0, controls);
    } else if (differs && !crossfadeIsRunning(&oscillator->fade)) {
        Phase phase = source->oversampled ? oversampledWavePhase(&source->generator, controls)
                                          : wavePhase(&source->generator, controls);
        oscillator->fading = *source;
        start(source, block, phase, controls);
        crossfadeBegin(&oscillator->fade, controls->sampleRate);
    }
}

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    Oscillator *oscillator = state;
    float *out = block->out[OUT_SIGNAL];
    float frequencies[BLOCK_FRAMES];
    float rises[BLOCK_FRAMES];
    const WaveControls controls = {
        .sampleRate = block->sampleRate,
        .hz = transposedFrequency(block, frequencies),
        .width = CONTROL_OF(block->param[P_WIDTH]),
        .rises = timeSync(oscillator, block, rises),
    };
    if (!controls.hz.frames && fabs(controls.hz.value) > 0.5 * block->sampleRate) {
        remark(block->remarks, paramOn(block, P_OVERSAMPLE)
                                   ? "has its frequency above half the sample rate"
                                   : "has its frequency cut short to half the sample rate");
    }
    followWave(oscillator, block, &controls);
    render(&oscillator->source, &controls, out, block->frames);
    if (crossfadeIsRunning(&oscillator->fade)) {
        float old[BLOCK_FRAMES];
        render(&oscillator->fading, &controls, old, block->frames);
        crossfadeMix(&oscillator->fade, out, old, block->frames);
        crossfadeAdvance(&oscillator->fade, block->frames);
    }
    applyGain(out, CONTROL_OF(block->param[P_GAIN]), block->frames);
}

const ModuleType oscillatorModule = {
    .name = "Oscillator",
    .doc = "Plays a sine, saw, square or triangle without aliasing, with FM, pulse width and sync.",
    .family = "Sources",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .perChannel = true,
    .stateSize = sizeof(Oscillator),
    .processBlock = processBlock,
};
