/* Slew: turns jumps into glides. */
#include "core/dsp/lag.h"
#include "core/graph/contract/module.h"
#include "core/graph/contract/polyphony.h"

enum { IN_SIGNAL };
enum { OUT_SIGNAL };
enum { P_RISE, P_FALL, P_SHAPE };
enum { SHAPE_EXPONENTIAL, SHAPE_LINEAR };

static const char *const shapes[] = {"exponential", "linear", NULL};

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "The signal to follow."},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "Starts at the input's first value, and glides after it."},
};

static const ParamInfo params[] = {
    [P_RISE] = {"rise", "The time to go up: 63% of the way if exponential, by 1 if linear.",
                .unit = "s", .max = 60, .initial = 0.05},
    [P_FALL] = {"fall", "The time to come down. Unset, it is the same as the rise.", .unit = "s",
                .max = 60, .optional = true},
    [P_SHAPE] = {"shape", "Whether it slows as it nears the input, or keeps one speed.",
                 PARAM_CHOICE, .choices = shapes},
};

typedef struct {
    Lag lag;
    bool running;
    Fader ownFall; /* open while `fall` is set */
    float lastFall;
} Slew;

static double farthestMove(float seconds, double sampleRate) {
    return seconds > 0.0F ? 1.0 / (seconds * sampleRate) : INFINITY;
}

/* [audio] No knob glides to or from unset, and a time that suddenly shrinks would make a step. */
static const float *fallTimes(Slew *slew, const Block *block, const float *rise, float *times) {
    bool isSet = !isnan(block->param[P_FALL].value);
    float share[BLOCK_FRAMES];
    if (!faderRun(&slew->ownFall, isSet, block, share)) {
        return rise;
    }
    for (int i = 0; i < block->frames; i++) {
        slew->lastFall = isSet ? paramAt(&block->param[P_FALL], i) : slew->lastFall;
        times[i] = slew->lastFall * share[i] + rise[i] * (1.0F - share[i]);
    }
    return times;
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    Slew *slew = state;
    Lag *lag = &slew->lag;
    const float *in = block->in[IN_SIGNAL];
    float *out = block->out[OUT_SIGNAL];
    double rate = block->sampleRate;
    float scratch[2][BLOCK_FRAMES];
    const float *rise = paramFrames(block, P_RISE, scratch[0]);
    const float *fall = fallTimes(slew, block, rise, scratch[1]);
    bool linear = paramInt(block, P_SHAPE) == SHAPE_LINEAR;
    if (!slew->running) {
        lag->level = in[0];
        slew->running = true;
    }
    for (int i = 0; i < block->frames; i++) {
        if (linear) {
            lag->level = clampDouble(in[i], lag->level - farthestMove(fall[i], rate),
                                     lag->level + farthestMove(rise[i], rate));
            out[i] = (float)lag->level;
        } else {
            out[i] = lagStep(lag, in[i], rise[i], fall[i], rate);
        }
    }
}

const ModuleType slewModule = {
    .name = "Slew",
    .doc = "Turns jumps into glides: portamento for a frequency, or a soft edge for a gate.",
    .family = "Control",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .perChannel = true,
    .isEffect = true,
    .hasTail = true,
    .hearsAtOnce = true,
    .stateSize = sizeof(Slew),
    .processBlock = processBlock,
};
