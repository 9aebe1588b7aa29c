/* Crush: the grit of an old sampler. Its aliasing is the point, so nothing here is filtered. */
#include "core/dsp/effects/shaping.h"
#include "core/graph/contract/module.h"

enum { IN_SIGNAL };
enum { OUT_SIGNAL };
enum { P_BITS, P_DOWNSAMPLE, P_MIX };

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "The signal to crush."},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The crushed signal."},
};

static const ParamInfo params[] = {
    [P_BITS] = {"bits", "The depth: samples are rounded to multiples of 2^(1 - bits).", .min = 1,
                .max = 32, .initial = 8},
    [P_DOWNSAMPLE] = {"downsample",
                      "Divides the sample rate: each sample is held for this many frames.",
                      .min = 1, .max = 4096, .initial = 1},
    [P_MIX] = {"mix", "From the clean signal at 0 to only the crushed one at 1.", .max = 1,
               .initial = 1},
};

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    Coarse *coarse = state;
    const Param *param = block->param;
    const float *restrict in = block->in[IN_SIGNAL];
    float *restrict out = block->out[OUT_SIGNAL];
    for (int i = 0; i < block->frames; i++) {
        out[i] = coarseSample(coarse, in[i], paramAt(&param[P_DOWNSAMPLE], i));
    }
    float scratch[2][BLOCK_FRAMES];
    const float *bits = paramFrames(block, P_BITS, scratch[0]);
    const float *mix = paramFrames(block, P_MIX, scratch[1]);
    for (int i = 0; i < block->frames; i++) {
        out[i] = crushSample(out[i], crushQuantum(bits[i])) * mix[i] + in[i] * (1.0F - mix[i]);
    }
}

const ModuleType crushModule = {
    .name = "Crush",
    .doc = "Lowers a signal's bit depth and sample rate.",
    .family = "Shaping",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .perChannel = true,
    .isEffect = true,
    .stateSize = sizeof(Coarse),
    .processBlock = processBlock,
};
