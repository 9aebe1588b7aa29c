/* Clock: gates on a division of the transport. */
#include "core/graph/contract/step_clock.h"

enum { OUT_GATE };

static const PortInfo outputs[] = {
    [OUT_GATE] = {"gate", "Rises from 0 to 1 on each step.", .channels = 1, .stepped = true},
};

static const ParamInfo params[] = {STEP_CLOCK_PARAMS(1)};

/* [audio] */
static void setTimingInfo(void *state, const TransportState *transport) {
    stepClockFollow(state, transport);
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    Tick ticks[BLOCK_FRAMES];
    stepClockRunOnTransport(state, block, ticks);
    for (int i = 0; i < block->frames; i++) {
        block->out[OUT_GATE][i] = ticks[i].gate && ticks[i].plays ? 1.0F : 0.0F;
    }
}

const ModuleType clockModule = {
    .name = "Clock",
    .doc = "Gates on any division of the transport, with swing.",
    .family = "Control",
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .stateSize = sizeof(StepClock),
    .setTimingInfo = setTimingInfo,
    .processBlock = processBlock,
};
