#include "core/graph/control/master.h"

#include <string.h>

#include "core/graph/contract/polyphony.h"

enum { IN_SIGNAL };
enum { OUT_SIGNAL };
enum { P_GAIN };

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "What is heard.", .channels = CHANNELS_OF_DEVICE},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The mix before the limiter.", .channels = CHANNELS_OF_DEVICE},
};

static const ParamInfo params[] = {
    [P_GAIN] = {"gain", "The master level, before the limiter.", .max = 16, .initial = 1},
};

/* [audio] */
static void processBlock(void *state, const Block *block) {
    Master *master = state;
    size_t bytes = (size_t)block->frames * sizeof(float);
    for (int c = 0; c < block->outChannels[OUT_SIGNAL]; c++) {
        float scratch[BLOCK_FRAMES];
        const float *frames = paramChannel(block, P_GAIN, c, scratch);
        Control gain = {block->param[P_GAIN].value, block->param[P_GAIN].frames ? frames : NULL};
        float *out = outputChannel(block, OUT_SIGNAL, c);
        memcpy(out, inputChannel(block, IN_SIGNAL, c), bytes);
        applyGain(out, gain, block->frames);
        memcpy(master->gains + c * BLOCK_FRAMES + block->frame % BLOCK_FRAMES, frames, bytes);
    }
}

const ModuleType masterType = {
    .name = "Master",
    .doc = "The sum of all that is heard.",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .stateSize = sizeof(Master),
    .processBlock = processBlock,
};
