/* Drive: saturation, clipping and wave folding, oversampled. */
#include "core/dsp/crossfade.h"
#include "core/dsp/phase.h"
#include "core/dsp/resampling/oversampler.h"
#include "core/graph/contract/module.h"

enum { IN_SIGNAL };
enum { OUT_SIGNAL };
enum { P_CURVE, P_DRIVE, P_MIX, P_GAIN, P_OVERSAMPLE };
enum { FINE_STEPS = 8 };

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
    [P_OVERSAMPLE] = {"oversample",
                      "Works at 64 times the sample rate in place of eight, so that even a hard "
                      "drive of 30 or more doesn't alias.",
                      PARAM_SWITCH},
};

typedef struct {
    Curve curve;
    bool fine;
    float lastInput, lastShare; /* see shapeFinely */
} Shaper;

typedef struct {
    Oversampler oversampler;
    Crossfade fade;
    Shaper shaper, fading;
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

/* [audio] Takes FINE_STEPS along the line from each sample to the next, and shares what the curve
 * makes of them between the two. The result is one sample late. */
INLINE void shapeFinely(Shaper *shaper, Oversampled *high, const float *drive, const float *mix,
                        int frames) {
    Oversampled from;
    memcpy(from.at[1], high->at[0], (OVERSAMPLING - 1) * sizeof high->at[0]);
    for (int i = 0; i < frames; i++) {
        from.at[0][i] = shaper->lastInput;
        shaper->lastInput = high->at[OVERSAMPLING - 1][i];
    }
    Oversampled early = {0};
    Oversampled late = {0};
    for (int part = 0; part < OVERSAMPLING; part++) {
        for (int step = 0; step < FINE_STEPS; step++) {
            float along = ((float)step + 0.5F) / FINE_STEPS;
            float clean[BLOCK_FRAMES];
            float bent[BLOCK_FRAMES];
            for (int i = 0; i < frames; i++) {
                clean[i] = from.at[part][i] + (high->at[part][i] - from.at[part][i]) * along;
            }
            bend(shaper->curve, clean, drive, bent, frames);
            for (int i = 0; i < frames; i++) {
                float mixed = clean[i] + (bent[i] - clean[i]) * mix[i];
                early.at[part][i] += mixed * ((1.0F - along) / FINE_STEPS);
                late.at[part][i] += mixed * (along / FINE_STEPS);
            }
        }
    }
    for (int i = 0; i < frames; i++) {
        for (int part = 0; part < OVERSAMPLING; part++) {
            high->at[part][i] = shaper->lastShare + early.at[part][i];
            shaper->lastShare = late.at[part][i];
        }
    }
}

/* [audio] The clean signal is mixed in at the high rate, where it is in step with the other. */
VECTORISED static void shape(Shaper *shaper, Oversampled *high, const Block *block) {
    int frames = block->frames;
    float scratch[2][BLOCK_FRAMES];
    const float *drive = paramFrames(block, P_DRIVE, scratch[0]);
    const float *mix = paramFrames(block, P_MIX, scratch[1]);
    if (shaper->fine) {
        shapeFinely(shaper, high, drive, mix, frames);
        return;
    }
    for (int part = 0; part < OVERSAMPLING; part++) {
        float *samples = high->at[part];
        float bent[BLOCK_FRAMES];
        bend(shaper->curve, samples, drive, bent, frames);
        for (int i = 0; i < frames; i++) {
            samples[i] += (bent[i] - samples[i]) * mix[i];
        }
    }
}

/* [audio] */
static void followShaper(Drive *drive, const Block *block) {
    Shaper wanted = {(Curve)paramInt(block, P_CURVE), paramOn(block, P_OVERSAMPLE)};
    bool differs = wanted.curve != drive->shaper.curve || wanted.fine != drive->shaper.fine;
    if (differs && !crossfadeIsRunning(&drive->fade)) {
        drive->fading = drive->shaper;
        drive->shaper = wanted;
        if (drive->started) {
            crossfadeBegin(&drive->fade, block->sampleRate);
        }
    }
    drive->started = true;
}

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    Drive *drive = state;
    int frames = block->frames;
    followShaper(drive, block);

    Oversampled high;
    oversampleUp(&drive->oversampler, block->in[IN_SIGNAL], &high, frames);
    if (crossfadeIsRunning(&drive->fade)) {
        Oversampled old = high;
        shape(&drive->fading, &old, block);
        shape(&drive->shaper, &high, block);
        for (int part = 0; part < OVERSAMPLING; part++) {
            crossfadeMix(&drive->fade, high.at[part], old.at[part], frames);
        }
        crossfadeAdvance(&drive->fade, frames);
    } else {
        shape(&drive->shaper, &high, block);
    }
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
