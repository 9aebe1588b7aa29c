/* Oscillator: the four classic waves, free of aliasing. */
#include "core/dsp/crossfade.h"
#include "core/dsp/waves/wave_generator.h"
#include "core/graph/contract/module.h"

enum { IN_SYNC };
enum { OUT_SIGNAL };
enum { P_WAVE, P_FREQ, P_PITCH, P_WIDTH, P_GAIN };

static const float OCTAVES_PER_SEMITONE = 1.0F / 12.0F;

static const char *const waves[] = {WAVE_NAMES, NULL};

static const PortInfo inputs[] = {
    [IN_SYNC] = {"sync", "Hard sync: the cycle restarts whenever this rises through zero."},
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
};

typedef struct {
    WaveGenerator generator;
    bool started;
    Crossfade fade;
    WaveGenerator fading;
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

/* [audio] A new wave, or a sync plugged or pulled, takes a new generator. */
INLINE void followWave(Oscillator *oscillator, Wave wave, const WaveControls *controls) {
    WaveGenerator *generator = &oscillator->generator;
    bool differs = generator->wave != wave || generator->synced != (controls->sync != NULL);
    if (!oscillator->started) {
        oscillator->started = true;
        waveStart(generator, wave, 0, controls);
    } else if (differs && !crossfadeIsRunning(&oscillator->fade)) {
        oscillator->fading = *generator;
        waveStart(generator, wave, wavePhase(generator, controls), controls);
        crossfadeBegin(&oscillator->fade, controls->sampleRate);
    }
}

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    Oscillator *oscillator = state;
    float *out = block->out[OUT_SIGNAL];
    float frequencies[BLOCK_FRAMES];
    const WaveControls controls = {
        .sampleRate = block->sampleRate,
        .hz = transposedFrequency(block, frequencies),
        .width = CONTROL_OF(block->param[P_WIDTH]),
        .sync = inputIsPlugged(block, IN_SYNC) ? block->in[IN_SYNC] : NULL,
    };
    if (!controls.hz.frames && fabs(controls.hz.value) > 0.5 * block->sampleRate) {
        remark(block->remarks, "has its frequency cut short to half the sample rate");
    }
    followWave(oscillator, (Wave)paramInt(block, P_WAVE), &controls);
    waveRender(&oscillator->generator, &controls, out, block->frames);
    if (crossfadeIsRunning(&oscillator->fade)) {
        float old[BLOCK_FRAMES];
        waveRender(&oscillator->fading, &controls, old, block->frames);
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
