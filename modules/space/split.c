/* Split: a cable for each channel. */
#include "core/graph/contract/module.h"
#include "core/graph/contract/polyphony.h"

enum { IN_SIGNAL };
enum { P_GAIN };

#define OUTPUT(n)                                                                                  \
    { "out" #n, "Channel " #n " of the input.", .channels = 1 }

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "Stereo or polyphonic. Mono goes to every output."},
};

static const PortInfo outputs[] = {EACH_CHANNEL(OUTPUT)};

static const ParamInfo params[] = {
    [P_GAIN] = {"gain", "The level of every output.", .max = 16, .initial = 1},
};

/* [audio] */
static void processBlock(void *state, const Block *block) {
    (void)state;
    int channels = block->inChannels[IN_SIGNAL];
    for (int c = 0; c < MAX_CHANNELS; c++) {
        if (!outputIsUsed(block, c)) {
            continue;
        }
        if (channels > 1 && c >= channels) {
            clearOutput(block, c);
        } else {
            scaleChannel(block->out[c], inputChannel(block, IN_SIGNAL, c), block, P_GAIN, c);
        }
    }
}

const ModuleType splitModule = {
    .name = "Split",
    .doc = "Gives each channel of a cable an output of its own: out1 is left and out2 right.",
    .family = "Space",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .processBlock = processBlock,
};
