/* Delay: echoes in seconds or in beats. */
#include "core/dsp/effects/dry_wet.h"
#include "core/dsp/effects/echo.h"
#include "core/graph/contract/module.h"

enum { IN_SIGNAL };
enum { OUT_SIGNAL };
enum { P_TIME, P_BEATS, P_FEEDBACK, P_MIX, P_DAMPING, P_LOWCUT };
enum { LONGEST_SECONDS = 4 };

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "The signal to repeat."},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The input mixed with its repeats."},
};

static const ParamInfo params[] = {
    [P_TIME] = {"time", "From one repeat to the next. A change bends their pitch, like tape.",
                .unit = "s", .max = LONGEST_SECONDS, .initial = 0.25, .instant = true},
    [P_BEATS] = {"beats", "If set, replaces the time and follows the tempo, up to 4 seconds.",
                 .unit = "beats", .max = 16, .optional = true, .instant = true},
    [P_FEEDBACK] = {"feedback", "Each repeat's level against the one before it.", .min = -1,
                    .max = 1, .initial = 0.4},
    [P_MIX] = {"mix", "0 is the input alone, and 1 the repeats alone.", .max = 1, .initial = 0.35},
    [P_DAMPING] = {"damping", "Makes each repeat darker than the last.", .max = 1},
    [P_LOWCUT] = {"lowcut", "Makes each repeat thinner than the last, below this frequency.",
                  .unit = "Hz", .max = 2000},
};

typedef struct {
    Echo echo;
    double secondsPerBeat;
    float memory[];
} Delay;

/* [control] */
static size_t extraStateSize(double sampleRate) {
    return (size_t)delayLineLength(LONGEST_SECONDS, sampleRate) * sizeof(float);
}

/* [control] */
static void init(void *state, const Setup *setup) {
    Delay *delay = state;
    echoInit(&delay->echo, LONGEST_SECONDS, setup->host->sampleRate);
}

/* [audio] */
static void reset(void *state) {
    Delay *delay = state;
    echoClear(&delay->echo, delay->memory);
}

/* [audio] */
static void setTimingInfo(void *state, const TransportState *transport) {
    Delay *delay = state;
    delay->secondsPerBeat = 60.0 / transport->bpm;
}

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    Delay *delay = state;
    const float *in = block->in[IN_SIGNAL];
    float *out = block->out[OUT_SIGNAL];

    bool synced = !isnan(block->param[P_BEATS].value);
    const Param time = block->param[synced ? P_BEATS : P_TIME];
    double unit = synced ? delay->secondsPerBeat : 1.0;
    float seconds[BLOCK_FRAMES];
    for (int i = 0; i < block->frames; i++) {
        seconds[i] = (float)(paramAt(&time, i) * unit);
    }
    if (paramAt(&time, 0) * unit > LONGEST_SECONDS + 0.5 / block->sampleRate) {
        remark(block->remarks, "has its beats cut short: at this tempo they are more than its 4 s");
    }
    EchoControls controls = {
        .seconds = {.frames = seconds},
        .feedback = CONTROL_OF(block->param[P_FEEDBACK]),
        .damping = CONTROL_OF(block->param[P_DAMPING]),
        .lowcut = CONTROL_OF(block->param[P_LOWCUT]),
    };
    echoProcess(&delay->echo, delay->memory, &controls, in, out, block->frames);
    mixDry(out, in, CONTROL_OF(block->param[P_MIX]), block->frames);
}

const ModuleType delayModule = {
    .name = "Delay",
    .doc = "Repeats its input, after a time in seconds or in beats.",
    .family = "Space",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .perChannel = true,
    .isEffect = true,
    .hasTail = true,
    .stateSize = sizeof(Delay),
    .extraStateSize = extraStateSize,
    .init = init,
    .reset = reset,
    .setTimingInfo = setTimingInfo,
    .processBlock = processBlock,
};
