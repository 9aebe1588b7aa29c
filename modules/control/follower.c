/* Follower: the loudness of a signal, as a signal. */
#include "core/dsp/lag.h"
#include "core/graph/contract/module.h"

enum { IN_SIGNAL };
enum { OUT_ENVELOPE, OUT_GATE };
enum { P_ATTACK, P_RELEASE, P_GAIN, P_THRESHOLD };

/* The gate falls this far below where it rose, so that ripple cannot make it chatter. */
static const float HYSTERESIS = 0.7F;

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "The signal to listen to."},
};

static const PortInfo outputs[] = {
    [OUT_ENVELOPE] = {"output", "The level of the input's peaks."},
    [OUT_GATE] = {"gate", "Rises as the output passes the threshold, and falls 3 dB below it.",
                  .stepped = true},
};

static const ParamInfo params[] = {
    [P_ATTACK] = {"attack", "The time to rise 63% of the way.", .unit = "s", .max = 10,
                  .initial = 0.005},
    [P_RELEASE] = {"release", "The time to fall 63% of the way.", .unit = "s", .max = 10,
                   .initial = 0.1},
    [P_GAIN] = {"gain", "Scales the output.", .max = 16, .initial = 1},
    [P_THRESHOLD] = {"threshold", "The output at which the gate rises.", .max = 16, .initial = 0.1},
};

typedef struct {
    Lag peak, smooth;
    bool open;
} Follower;

/* [audio] Peaks are caught first and smoothed after, so a steady tone reads as its amplitude. */
static void processBlock(void *state, const Block *block) {
    Follower *follower = state;
    const Param *param = block->param;
    for (int i = 0; i < block->frames; i++) {
        float peak = lagStep(&follower->peak, fabsf(block->in[IN_SIGNAL][i]), 0.0F,
                             paramAt(&param[P_RELEASE], i), block->sampleRate);
        float smooth =
            lagStep(&follower->smooth, peak, paramAt(&param[P_ATTACK], i), 0.0F, block->sampleRate);
        float level = smooth * paramAt(&param[P_GAIN], i);
        float threshold = paramAt(&param[P_THRESHOLD], i);
        follower->open = level > (follower->open ? HYSTERESIS * threshold : threshold);
        block->out[OUT_ENVELOPE][i] = level;
        block->out[OUT_GATE][i] = follower->open ? 1.0F : 0.0F;
    }
}

const ModuleType followerModule = {
    .name = "Follower",
    .doc = "Turns the loudness of a signal into an envelope and a gate.",
    .family = "Control",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .perChannel = true,
    .hasTail = true,
    .stateSize = sizeof(Follower),
    .processBlock = processBlock,
};
