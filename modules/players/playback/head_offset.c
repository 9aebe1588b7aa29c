/* HeadOffset: a second playhead, some way from the first. */
#include "core/graph/contract/latch.h"
#include "core/graph/contract/module.h"
#include "core/voice/run.h"
#include "core/voice/speed.h"

enum { IN_HEAD };
enum { OUT_HEAD };
enum { P_OFFSET };

static const PortInfo inputs[] = {
    [IN_HEAD] = {"head", "The playhead to start from.", PORT_POSITION},
};

static const PortInfo outputs[] = {
    [OUT_HEAD] = {"head", "The moved head. It wraps inside a loop, and is silent outside a range.",
                  PORT_POSITION},
};

static const ParamInfo params[] = {
    [P_OFFSET] = {"offset", "How far ahead. The knob jumps with a crossfade; a cable glides.",
                  .unit = "s", .min = -LATEST_TIME, .max = LATEST_TIME, .instant = true},
};

typedef struct {
    double offset; /* in seconds */
} HeadOffset;

/* [audio] A cable's change is added to the step, so it reaches the position one frame later. */
static void processBlock(void *state, const Block *block) {
    HeadOffset *self = state;
    const Param *param = &block->param[P_OFFSET];
    if (!param->frames || paramChanged(block, P_OFFSET)) {
        self->offset = param->value;
    }
    for (int i = 0; i < block->frames; i++) {
        Run run = cableReadFrame(block->in[IN_HEAD], i);
        double next = paramPositionAt(param, i);
        double glide = next - self->offset;
        if (fabs(glide) * block->sampleRate <= MAX_SPEED) {
            run.motion.step = limitStep(run.motion.step + glide * run.rate);
        }
        run.at = regionWrap(&run.region, positionPlus(run.at, snapFrames(self->offset * run.rate)));
        run.sounding &= regionHolds(&run.region, run.at);
        cableWrite(block->out[OUT_HEAD], i, &run);
        self->offset = next;
    }
}

const ModuleType headOffsetModule = {
    .name = "HeadOffset",
    .doc = "Moves a playhead ahead or back, at full precision.",
    .family = "Players",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .stateSize = sizeof(HeadOffset),
    .processBlock = processBlock,
};
