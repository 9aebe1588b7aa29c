#include "core/graph/control/master.h"

#include <string.h>

static const PortInfo inputs[] = {
    {"input", "What is heard.", .channels = CHANNELS_OF_DEVICE},
};

static const PortInfo outputs[] = {
    {"output", "The mix before the limiter.", .channels = CHANNELS_OF_DEVICE},
};

/* [audio] */
static void processBlock(void *state, const Block *block) {
    (void)state;
    for (int c = 0; c < block->outChannels[0]; c++) {
        memcpy(outputChannel(block, 0, c), inputChannel(block, 0, c),
               (size_t)block->frames * sizeof(float));
    }
}

const ModuleType masterType = {
    .name = "Master",
    .doc = "The sum of all that is heard.",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .processBlock = processBlock,
};
