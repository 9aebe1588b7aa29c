/* Reverb: a stereo room. */
#include "core/dsp/effects/reverb.h"
#include "core/dsp/effects/dry_wet.h"
#include "core/graph/contract/module.h"

enum { IN_SIGNAL };
enum { OUT_SIGNAL };
enum { P_DECAY, P_SIZE, P_DAMPING, P_PREDELAY, P_WIDTH, P_MIX };

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "The signal to put in the room.", .channels = 2},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The input mixed with the room, in stereo.", .channels = 2},
};

/* The room crossfades to new settings itself, so their knobs jump. */
static const ParamInfo params[] = {
    [P_DECAY] = {"decay", "The time that the tail takes to fall by 60 dB.", .unit = "s", .min = 0.1,
                 .max = 100, .initial = 2, .instant = true},
    [P_SIZE] = {"size", "From a booth at 0 to a hall at 1.", .max = 1, .initial = 0.6,
                .instant = true},
    [P_DAMPING] = {"damping", "Makes the treble die sooner than the rest: ten times sooner at 1.",
                   .max = 1, .initial = 0.4, .instant = true},
    [P_PREDELAY] = {"predelay", "The gap before the room answers.", .unit = "s",
                    .max = LONGEST_PREDELAY_SECONDS, .initial = 0.01, .instant = true},
    [P_WIDTH] = {"width", "The room's stereo width: 0 is mono.", .max = 1, .initial = 1,
                 .instant = true},
    [P_MIX] = {"mix", "0 is the input alone, and 1 the room alone.", .max = 1, .initial = 0.3},
};

typedef struct {
    Reverb reverb;
    float memory[];
} Room;

/* [control] */
static size_t extraStateSize(double sampleRate) {
    return (size_t)reverbLength(sampleRate) * sizeof(float);
}

/* [control] */
static void init(void *state, const Setup *setup) {
    Room *room = state;
    reverbInit(&room->reverb, setup->host->sampleRate);
}

/* [audio] */
static void reset(void *state) {
    Room *room = state;
    reverbClear(&room->reverb, room->memory);
}

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    Room *room = state;
    const float *in[2] = {inputChannel(block, IN_SIGNAL, 0), inputChannel(block, IN_SIGNAL, 1)};
    float *out[2] = {outputChannel(block, OUT_SIGNAL, 0), outputChannel(block, OUT_SIGNAL, 1)};
    ReverbSettings settings = {
        .decay = (float)block->param[P_DECAY].value,
        .size = (float)block->param[P_SIZE].value,
        .damping = (float)block->param[P_DAMPING].value,
        .predelay = (float)block->param[P_PREDELAY].value,
        .width = (float)block->param[P_WIDTH].value,
    };
    reverbProcess(&room->reverb, room->memory, settings, in, out, block->frames);

    Control mix = CONTROL_OF(block->param[P_MIX]);
    mixDry(out[0], in[0], mix, block->frames);
    mixDry(out[1], in[1], mix, block->frames);
}

const ModuleType reverbModule = {
    .name = "Reverb",
    .doc = "A stereo room, from a booth to an endless hall.",
    .family = "Space",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .isEffect = true,
    .hasTail = true,
    .stateSize = sizeof(Room),
    .extraStateSize = extraStateSize,
    .init = init,
    .reset = reset,
    .processBlock = processBlock,
};
