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

typedef struct {
    Spread channels[MAX_CHANNELS];
} Split;

/* [audio] */
static void processBlock(void *state, const Block *block) {
    Split *split = state;
    for (int c = 0; c < MAX_CHANNELS; c++) {
        if (!outputIsUsed(block, c)) {
            split->channels[c] = (Spread){0};
            continue;
        }
        float scratch[BLOCK_FRAMES];
        const float *in = spreadChannel(&split->channels[c], block, IN_SIGNAL, c, scratch);
        if (in) {
            scaleChannel(block->out[c], in, block, P_GAIN, c);
        } else {
            clearOutput(block, c);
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
    .stateSize = sizeof(Split),
    .processBlock = processBlock,
};
