/* Drive: saturation, clipping and wave folding, oversampled. */
#include "core/dsp/crossfade.h"
#include "core/dsp/phase.h"
#include "core/dsp/resampling/oversampler.h"
#include "core/graph/contract/module.h"

enum { IN_SIGNAL };
enum { OUT_SIGNAL };
enum { P_CURVE, P_DRIVE, P_MIX, P_GAIN };

typedef enum { CURVE_SOFT, CURVE_HARD, CURVE_FOLD } Curve;

/* In radians. A float has no fraction left to speak of beyond it. */
static const float FURTHEST_FOLD = 1e5F;

static const char *const curves[] = {"soft", "hard", "fold", NULL};

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "The signal to distort."},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The distorted signal, 31 frames late."},
};

static const ParamInfo params[] = {
    [P_CURVE] = {"curve",
                 "Soft saturates along tanh, hard clips at 1, and fold bends peaks back along a "
                 "sine.",
                 PARAM_CHOICE, .choices = curves},
    [P_DRIVE] = {"drive", "The gain into the curve.", .max = 1000, .initial = 4},
    [P_MIX] = {"mix", "From the clean signal at 0 to only the distorted one at 1.", .max = 1,
               .initial = 1},
    [P_GAIN] = {"gain", "The output level.", .max = 16, .initial = 1},
};

typedef struct {
    Oversampler oversampler;
    Crossfade fade;
    Curve curve, fading;
    bool started;
} Drive;

/* [audio] */
INLINE float fold(float x) {
    float turns = clampFloat(x, -FURTHEST_FOLD, FURTHEST_FOLD) * (float)(1.0 / TWO_PI);
    float withinTurn = turns - (float)(int32_t)turns;
    return sineAt(2 * (Angle)(int32_t)(withinTurn * (float)HALF_TURN));
}

/* [audio] */
INLINE void bend(Curve curve, const float *in, const float *drive, float *restrict out,
                 int frames) {
    if (curve == CURVE_SOFT) {
        for (int i = 0; i < frames; i++) {
            out[i] = fastTanh(in[i] * drive[i]);
        }
    } else if (curve == CURVE_HARD) {
        for (int i = 0; i < frames; i++) {
            out[i] = clampFloat(in[i] * drive[i], -1.0F, 1.0F);
        }
    } else {
        for (int i = 0; i < frames; i++) {
            out[i] = fold(in[i] * drive[i]);
        }
    }
}

/* [audio] */
static void followCurve(Drive *drive, const Block *block) {
    Curve curve = (Curve)paramInt(block, P_CURVE);
    if (curve != drive->curve && !crossfadeIsRunning(&drive->fade)) {
        drive->fading = drive->curve;
        drive->curve = curve;
        if (drive->started) {
            crossfadeBegin(&drive->fade, block->sampleRate);
        }
    }
    drive->started = true;
}

/* [audio] The clean signal is mixed in at the high rate, where it is in step with the other. */
VECTORISED static void processBlock(void *state, const Block *block) {
    Drive *drive = state;
    int frames = block->frames;
    float scratch[2][BLOCK_FRAMES];
    const float *amount = paramFrames(block, P_DRIVE, scratch[0]);
    const float *mix = paramFrames(block, P_MIX, scratch[1]);
    followCurve(drive, block);

    Oversampled high;
    oversampleUp(&drive->oversampler, block->in[IN_SIGNAL], &high, frames);
    for (int part = 0; part < OVERSAMPLING; part++) {
        float *samples = high.at[part];
        float bent[BLOCK_FRAMES];
        bend(drive->curve, samples, amount, bent, frames);
        if (crossfadeIsRunning(&drive->fade)) {
            float old[BLOCK_FRAMES];
            bend(drive->fading, samples, amount, old, frames);
            crossfadeMix(&drive->fade, bent, old, frames);
        }
        for (int i = 0; i < frames; i++) {
            samples[i] += (bent[i] - samples[i]) * mix[i];
        }
    }
    crossfadeAdvance(&drive->fade, frames);
    oversampleDown(&drive->oversampler, &high, block->out[OUT_SIGNAL], frames);
    applyGain(block->out[OUT_SIGNAL], CONTROL_OF(block->param[P_GAIN]), frames);
}

const ModuleType driveModule = {
    .name = "Drive",
    .doc = "Saturates, clips or folds a signal, at eight times the sample rate to keep it clean of "
           "aliasing.",
    .family = "Shaping",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .perChannel = true,
    .isEffect = true,
    .stateSize = sizeof(Drive),
    .processBlock = processBlock,
};
