/* Merge: one cable from many. */
#include "core/graph/contract/module.h"
#include "core/graph/contract/polyphony.h"

enum { OUT_SIGNAL };
enum { P_CHANNELS, P_GAIN };

#define INPUT(n)                                                                                   \
    { "in" #n, "Becomes channel " #n ". A wider cable is summed.", .channels = 1 }

static const PortInfo inputs[] = {EACH_CHANNEL(INPUT)};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The inputs, side by side."},
};

static const ParamInfo params[] = {
    [P_CHANNELS] = {"channels", "The width of the output. Unset, it ends at the last input in use.",
                    PARAM_INTEGER, .min = 1, .max = MAX_CHANNELS, .optional = true,
                    .structural = true},
    [P_GAIN] = {"gain", "The level of every channel.", .max = 16, .initial = 1},
};

/* [control] */
static int outputChannels(const Setup *setup, int port, const uint8_t *inChannels) {
    (void)port;
    if (valueIsSet(setup->params[P_CHANNELS])) {
        return (int)setup->params[P_CHANNELS].number;
    }
    int channels = MAX_CHANNELS;
    while (channels > 1 && inChannels[channels - 1] == 0) {
        channels--;
    }
    return channels;
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    (void)state;
    for (int c = 0; c < block->outChannels[OUT_SIGNAL]; c++) {
        scaleChannel(outputChannel(block, OUT_SIGNAL, c), block->in[c], block, P_GAIN, c);
    }
    for (int c = block->outChannels[OUT_SIGNAL]; c < MAX_CHANNELS; c++) {
        if (inputIsPlugged(block, c) && paramRestsAbove(block, P_CHANNELS, 0)) {
            remark(block->remarks, "leaves out an input beyond its channels");
        }
    }
}

const ModuleType mergeModule = {
    .name = "Merge",
    .doc = "Joins mono signals into a stereo or polyphonic cable: in1 is left and in2 right.",
    .family = "Space",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .outputChannels = outputChannels,
    .processBlock = processBlock,
};
