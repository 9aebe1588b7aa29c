/* Mixer: eight strips, each with a level and a mute. */
#include "core/graph/contract/module.h"
#include "core/graph/contract/polyphony.h"

enum { STRIPS = 8 };
enum { OUT_MIX, OUT_MONO };
enum { P_GAIN, P_LEVELS, P_MUTES = P_LEVELS + STRIPS };

#define EACH_STRIP(X) X(1), X(2), X(3), X(4), X(5), X(6), X(7), X(8)
#define INPUT(n)                                                                                   \
    { "in" #n, "The signal of strip " #n "." }
#define LEVEL(n)                                                                                   \
    { "level" #n, "The level of strip " #n ".", .max = 16, .initial = 1 }
#define MUTE(n)                                                                                    \
    { "mute" #n, "Fades strip " #n " out.", PARAM_SWITCH }

static const PortInfo inputs[] = {EACH_STRIP(INPUT)};

static const PortInfo outputs[] = {
    [OUT_MIX] = {"output", "The mix, as wide as the widest input."},
    [OUT_MONO] = {"mono", "Every channel of every strip, summed into one.", .channels = 1},
};

static const ParamInfo params[] = {
    [P_GAIN] = {"gain", "The level of the whole mix.", .max = 16, .initial = 1},
    [P_LEVELS] = EACH_STRIP(LEVEL),
    [P_MUTES] = EACH_STRIP(MUTE),
};

typedef struct {
    Fader unmuted;
    Spread inMix[MAX_CHANNELS];
    Fader inMono[MAX_CHANNELS];
} Strip;

typedef struct {
    Strip strips[STRIPS];
} Mixer;

/* [audio] Adds one channel of a strip to `sum`. */
INLINE void addChannel(float *restrict sum, const Block *block, int strip, int channel,
                       const float *in, const float *fade) {
    float scratch[2][BLOCK_FRAMES];
    const float *level = paramChannel(block, P_LEVELS + strip, channel, scratch[0]);
    const float *gain = paramChannel(block, P_GAIN, channel, scratch[1]);
    for (int i = 0; i < block->frames; i++) {
        sum[i] += in[i] * level[i] * gain[i] * fade[i];
    }
}

/* [audio] As on any cable, mono spreads and a wider signal keeps to its own channels. */
INLINE void addToMix(Strip *state, const Block *block, int strip, const float *unmuted) {
    int width = block->outChannels[OUT_MIX];
    int channels = maxInt(width, block->inChannels[strip]);
    for (int c = 0; c < channels; c++) {
        float scratch[BLOCK_FRAMES];
        const float *in = spreadChannel(&state->inMix[c], block, strip, c, scratch);
        if (in) {
            addChannel(outputChannel(block, OUT_MIX, c % width), block, strip, c, in, unmuted);
        }
    }
    for (int c = channels; c < MAX_CHANNELS; c++) {
        state->inMix[c] = (Spread){0};
    }
}

/* [audio] */
INLINE void addToMono(Strip *state, const Block *block, int strip, const float *unmuted) {
    for (int c = 0; c < MAX_CHANNELS; c++) {
        float fade[BLOCK_FRAMES];
        if (faderRunChannel(&state->inMono[c], block, strip, c, fade)) {
            for (int i = 0; i < block->frames; i++) {
                fade[i] *= unmuted[i];
            }
            addChannel(block->out[OUT_MONO], block, strip, c, inputChannel(block, strip, c), fade);
        }
    }
}

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    Mixer *mixer = state;
    clearOutput(block, OUT_MIX);
    clearOutput(block, OUT_MONO);
    for (int index = 0; index < STRIPS; index++) {
        Strip *strip = &mixer->strips[index];
        float unmuted[BLOCK_FRAMES];
        if (!inputIsPlugged(block, index)) {
            *strip = (Strip){0};
        } else if (faderRun(&strip->unmuted, !paramOn(block, P_MUTES + index), block, unmuted)) {
            addToMix(strip, block, index, unmuted);
            if (outputIsUsed(block, OUT_MONO)) {
                addToMono(strip, block, index, unmuted);
            }
        }
    }
}

const ModuleType mixerModule = {
    .name = "Mixer",
    .doc = "Mixes eight signals of any width, each with a level and a mute.",
    .family = "Space",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .stateSize = sizeof(Mixer),
    .processBlock = processBlock,
};
