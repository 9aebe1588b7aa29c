/* Pan: places each channel of a cable between left and right, at equal power. */
#include "core/dsp/fast_math.h"
#include "core/graph/contract/module.h"
#include "core/graph/contract/polyphony.h"

enum { IN_SIGNAL };
enum { OUT_SIGNAL };
enum { P_PAN, P_SPREAD };

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "Mono, stereo or polyphonic."},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "All the channels, mixed to stereo.", .channels = 2},
};

static const ParamInfo params[] = {
    [P_PAN] = {"pan", "From left at -1 to right at 1. A polyphonic cable moves each channel.",
               .min = -1, .max = 1},
    [P_SPREAD] = {"spread", "Fans the channels out around the pan. At 1, stereo stays stereo.",
                  .min = -1, .max = 1, .initial = 1},
};

typedef struct {
    Fader presence;
    float seat; /* in the fan, from -1 to 1; it slides when the number of channels changes */
} Channel;

typedef struct {
    Channel channels[MAX_CHANNELS];
} Pan;

/* The level of the right side. That of the left is the same for the opposite position. */
INLINE float sideGain(float position) {
    return quarterSine(0.5F * (1.0F + position));
}

INLINE float approach(float from, float to, float reach) {
    return clampFloat(to, from - reach, from + reach);
}

static float seatOf(int channel, int channels) {
    return channels > 1 ? 2.0F * (float)channel / (float)(channels - 1) - 1.0F : 0.0F;
}

/* [audio] */
INLINE void addChannel(Channel *channel, const Block *block, int index, const float *presence) {
    float scratch[2][BLOCK_FRAMES];
    const float *pan = paramChannel(block, P_PAN, index, scratch[0]);
    const float *spread = paramChannel(block, P_SPREAD, index, scratch[1]);
    const float *in = inputChannel(block, IN_SIGNAL, index);
    float *restrict left = outputChannel(block, OUT_SIGNAL, 0);
    float *restrict right = outputChannel(block, OUT_SIGNAL, 1);
    float seat = seatOf(index, block->inChannels[IN_SIGNAL]);
    float oldSeat = channel->seat;
    float slide = (float)(1.0 / (FADER_SECONDS * block->sampleRate));
    for (int i = 0; i < block->frames; i++) {
        float seatNow = approach(oldSeat, seat, slide * (float)(i + 1));
        /* The fan narrows towards either edge, so that no channel is pushed past it. */
        float position = pan[i] + seatNow * spread[i] * (1.0F - fabsf(pan[i]));
        left[i] += in[i] * presence[i] * sideGain(-position);
        right[i] += in[i] * presence[i] * sideGain(position);
    }
    channel->seat = approach(oldSeat, seat, slide * (float)block->frames);
}

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    Pan *pan = state;
    clearOutput(block, OUT_SIGNAL);
    for (int c = 0; c < MAX_CHANNELS; c++) {
        Channel *channel = &pan->channels[c];
        if (channel->presence.travel == 0.0F) {
            channel->seat = seatOf(c, block->inChannels[IN_SIGNAL]);
        }
        float presence[BLOCK_FRAMES];
        if (faderRunChannel(&channel->presence, block, IN_SIGNAL, c, presence)) {
            addChannel(channel, block, c, presence);
        }
    }
}

const ModuleType panModule = {
    .name = "Pan",
    .doc = "Places a sound between left and right at equal power, or fans voices out in stereo.",
    .family = "Space",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .isEffect = true,
    .stateSize = sizeof(Pan),
    .processBlock = processBlock,
};
