/* Math: arithmetic and comparisons on two signals. */
#include "core/dsp/crossfade.h"
#include "core/graph/contract/module.h"

enum { IN_A };
enum { OUT_RESULT };
enum { P_MODE, P_B, P_GAIN, P_OFFSET };
enum {
    MODE_SUM,
    MODE_DIFFERENCE,
    MODE_PRODUCT,
    MODE_MIN,
    MODE_MAX,
    MODE_GREATER,
    MODE_LESS,
    MODE_ABS
};

#define LARGEST 1e6

static const char *const modes[] = {"sum",     "difference", "product", "min", "max",
                                    "greater", "less",       "abs",     NULL};

static const PortInfo inputs[] = {
    [IN_A] = {"a", "The first operand."},
};

static const PortInfo outputs[] = {
    [OUT_RESULT] = {"output", "The result, times the gain, plus the offset."},
};

static const ParamInfo params[] = {
    [P_MODE] = {"mode",
                "What to do with a and b. \"greater\" and \"less\" give a gate, and \"abs\" the "
                "distance between them. On gates, \"min\" is and, and \"max\" is or.",
                PARAM_CHOICE, .choices = modes},
    [P_B] = {"b", "The second operand: a number, a cable or both.", .min = -LARGEST,
             .max = LARGEST},
    [P_GAIN] = {"gain", "Multiplies the result. Below 0, it inverts.", .min = -LARGEST,
                .max = LARGEST, .initial = 1},
    [P_OFFSET] = {"offset", "Is added last. With no input, it makes a constant.", .min = -LARGEST,
                  .max = LARGEST},
};

typedef struct {
    int mode, oldMode;
    Crossfade fade;
    bool running;
} Math;

INLINE float apply(int mode, float a, float b) {
    switch (mode) {
    case MODE_DIFFERENCE:
        return a - b;
    case MODE_PRODUCT:
        return a * b;
    case MODE_MIN:
        return a < b ? a : b;
    case MODE_MAX:
        return a > b ? a : b;
    case MODE_GREATER:
        return a > b ? 1.0F : 0.0F;
    case MODE_LESS:
        return a < b ? 1.0F : 0.0F;
    case MODE_ABS:
        return fabsf(a - b);
    default:
        return a + b;
    }
}

INLINE void applyToBlock(int mode, const float *a, const float *b, float *restrict out,
                         int frames) {
    for (int i = 0; i < frames; i++) {
        out[i] = apply(mode, a[i], b[i]);
    }
}

/* [audio] */
static void followMode(Math *math, const Block *block) {
    int mode = paramInt(block, P_MODE);
    if (!math->running) {
        *math = (Math){.mode = mode, .running = true};
    } else if (mode != math->mode && !crossfadeIsRunning(&math->fade)) {
        math->oldMode = math->mode;
        math->mode = mode;
        crossfadeBegin(&math->fade, block->sampleRate);
    }
}

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    Math *math = state;
    float *restrict out = block->out[OUT_RESULT];
    float scratch[2][BLOCK_FRAMES];
    const float *b = paramFrames(block, P_B, scratch[0]);
    followMode(math, block);
    applyToBlock(math->mode, block->in[IN_A], b, out, block->frames);
    if (crossfadeIsRunning(&math->fade)) {
        applyToBlock(math->oldMode, block->in[IN_A], b, scratch[1], block->frames);
        crossfadeMix(&math->fade, out, scratch[1], block->frames);
        crossfadeAdvance(&math->fade, block->frames);
    }
    const float *gain = paramFrames(block, P_GAIN, scratch[0]);
    const float *offset = paramFrames(block, P_OFFSET, scratch[1]);
    for (int i = 0; i < block->frames; i++) {
        out[i] = out[i] * gain[i] + offset[i];
    }
}

const ModuleType mathModule = {
    .name = "Math",
    .doc = "Adds, multiplies or compares two signals, then scales and offsets the result.",
    .family = "Control",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .perChannel = true,
    .isEffect = true,
    .stateSize = sizeof(Math),
    .processBlock = processBlock,
};
