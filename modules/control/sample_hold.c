/* SampleHold: keeps a signal's value from one trigger to the next. */
#include "core/dsp/random.h"
#include "core/graph/contract/module.h"

enum { IN_SIGNAL, IN_TRIGGER };
enum { OUT_SIGNAL };
enum { P_MODE, P_CHANCE };
enum { MODE_SAMPLE, MODE_TRACK };

static const char *const modes[] = {"sample", "track", NULL};

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "The signal to sample. Unplugged, it is random from -1 to 1."},
    [IN_TRIGGER] = {"trigger", "Takes a sample as it rises."},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The latest sample.", .stepped = true},
};

static const ParamInfo params[] = {
    [P_MODE] = {"mode", "With \"track\", it follows the input for as long as the trigger is high.",
                PARAM_CHOICE, .choices = modes},
    [P_CHANCE] = {"chance", "The probability that a trigger is heeded.", .max = 1, .initial = 1},
};

typedef struct {
    float held;
    uint64_t draws;
    bool triggerHigh, tracking;
} SampleHold;

/* [audio] */
static void processBlock(void *state, const Block *block) {
    SampleHold *hold = state;
    bool plugged = inputIsPlugged(block, IN_SIGNAL);
    bool tracks = paramInt(block, P_MODE) == MODE_TRACK;
    for (int i = 0; i < block->frames; i++) {
        bool takes = gateRises(&hold->triggerHigh, block->in[IN_TRIGGER][i]) &&
                     randomUnit(block->seed, &hold->draws) < paramAt(&block->param[P_CHANCE], i);
        hold->tracking = tracks && hold->triggerHigh && (takes || hold->tracking);
        if (takes || hold->tracking) {
            hold->held =
                plugged ? block->in[IN_SIGNAL][i] : (float)randomBipolar(block->seed, &hold->draws);
        }
        block->out[OUT_SIGNAL][i] = hold->held;
    }
}

const ModuleType sampleHoldModule = {
    .name = "SampleHold",
    .doc = "Holds a signal's value, or a random one, from one trigger to the next.",
    .family = "Control",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .perChannel = true,
    .isEffect = true,
    .stateSize = sizeof(SampleHold),
    .processBlock = processBlock,
};
