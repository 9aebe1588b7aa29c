/* Input: what the audio device hears, or the file that stands in for it. */
#include <string.h>

#include "core/dsp/control.h"
#include "core/dsp/crossfade.h"
#include "core/graph/contract/module.h"

enum { OUT_SIGNAL };
enum { P_CHANNEL, P_CHANNELS, P_GAIN };

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The input. A channel that the device does not have is silent."},
};

static const ParamInfo params[] = {
    [P_CHANNEL] = {"channel", "The first of the device's channels to take.", PARAM_INTEGER,
                   .min = 1, .max = MAX_CHANNELS, .initial = 1},
    [P_CHANNELS] = {"channels", "How many to take. Unset, that is two, or one of a mono device.",
                    PARAM_INTEGER, .min = 1, .max = MAX_CHANNELS, .optional = true,
                    .structural = true},
    [P_GAIN] = {"gain", "The level.", .max = 16, .initial = 1},
};

typedef struct {
    int first, oldFirst; /* counted from 1; 0 until it has run */
    Crossfade fade;
} Input;

static int outputChannels(const Setup *setup, int port, const uint8_t *inChannels) {
    (void)port;
    (void)inChannels;
    double asked = setup->params[P_CHANNELS].number;
    return isnan(asked) ? (setup->host->inputChannels == 1 ? 1 : 2) : (int)asked;
}

/* [audio] */
static const float *heard(const Block *block, int channel) {
    static const float silence[BLOCK_FRAMES];
    return channel <= block->device->channels ? deviceInputChannel(block, channel - 1) : silence;
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    Input *input = state;
    int wanted = paramInt(block, P_CHANNEL);
    if (wanted != input->first && !crossfadeIsRunning(&input->fade)) {
        input->oldFirst = input->first;
        input->first = wanted;
        if (input->oldFirst > 0) {
            crossfadeBegin(&input->fade, block->sampleRate);
        }
    }
    for (int c = 0; c < block->outChannels[OUT_SIGNAL]; c++) {
        float *out = outputChannel(block, OUT_SIGNAL, c);
        memcpy(out, heard(block, input->first + c), (size_t)block->frames * sizeof(float));
        if (crossfadeIsRunning(&input->fade)) {
            crossfadeMix(&input->fade, out, heard(block, input->oldFirst + c), block->frames);
        }
        applyGain(out, CONTROL_OF(block->param[P_GAIN]), block->frames);
    }
    crossfadeAdvance(&input->fade, block->frames);
}

const ModuleType inputModule = {
    .name = "Input",
    .doc = "Brings in the audio device's input, or the file of --input.",
    .family = "Input and output",
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .hearsDevice = true,
    .stateSize = sizeof(Input),
    .outputChannels = outputChannels,
    .processBlock = processBlock,
};
