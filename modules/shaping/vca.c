/* Vca: the level control at the end of a voice. */
#include "core/dsp/lanes.h"
#include "core/graph/contract/module.h"

enum { IN_SIGNAL };
enum { OUT_SIGNAL };
enum { P_GAIN };

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "The signal to scale."},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The scaled signal."},
};

static const ParamInfo params[] = {
    [P_GAIN] = {"gain", "The factor. Set it to 0 and patch an envelope into it.", .max = 16,
                .initial = 1},
};

/* [audio] */
INLINE void scale(float *restrict out, const float *restrict in, Param gain, int frames) {
    for (int i = 0; i < frames; i++) {
        out[i] = in[i] * paramAt(&gain, i);
    }
}

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    (void)state;
    WITH_FRAMES(scale, block->frames, block->out[OUT_SIGNAL], block->in[IN_SIGNAL],
                block->param[P_GAIN]);
}

const ModuleType vcaModule = {
    .name = "Vca",
    .doc = "Scales a signal.",
    .family = "Shaping",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .perChannel = true,
    .isEffect = true,
    .processBlock = processBlock,
};
