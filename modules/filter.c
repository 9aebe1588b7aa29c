/* Filter: a two-pole state-variable filter, or a four-pole ladder. */
#include "core/dsp/crossfade.h"
#include "core/dsp/ladder.h"
#include "core/dsp/svf.h"
#include "core/graph/module.h"

enum { IN_SIGNAL };
enum { OUT_SIGNAL };
enum { P_MODE, P_CUTOFF, P_Q };
enum { MODE_LADDER = SVF_NOTCH + 1 };

static const char *const modes[] = {
    [SVF_LOWPASS] = "lowpass", [SVF_HIGHPASS] = "highpass", [SVF_BANDPASS] = "bandpass",
    [SVF_NOTCH] = "notch",     [MODE_LADDER] = "ladder",    NULL,
};

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "The signal to filter."},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The filtered signal."},
};

static const ParamInfo params[] = {
    [P_MODE] = {"mode",
                "The response. The ladder is a low pass of 24 dB an octave that saturates gently; "
                "the others have two poles. A change fades over.",
                PARAM_CHOICE, .choices = modes},
    [P_CUTOFF] = {"cutoff", "The corner or centre frequency. It may move at audio rate.",
                  .unit = "Hz", .min = 1, .max = 96000, .initial = 1000},
    [P_Q] = {"q",
             "The resonance: a low or high pass has this gain at its cutoff, and a band pass or "
             "notch is cutoff / q wide.",
             .min = 0.01, .max = 1000, .initial = 0.707},
};

typedef struct {
    int mode;
    Svf svf;
    Ladder ladder;
} Circuit;

typedef struct {
    bool started;
    Crossfade fade;
    Circuit circuit, fading;
} Filter;

/* [audio] */
INLINE SvfControls controlsOf(const Block *block, int mode) {
    return (SvfControls){(SvfMode)mode, CONTROL_OF(block->param[P_CUTOFF]),
                         CONTROL_OF(block->param[P_Q])};
}

/* [audio] */
static void runCircuit(Circuit *circuit, const Block *block, float *out) {
    const float *in = block->in[IN_SIGNAL];
    SvfControls controls = controlsOf(block, circuit->mode);
    if (circuit->mode == MODE_LADDER) {
        ladderRun(&circuit->ladder, controls.cutoff, controls.q, block->sampleRate, in, out,
                  block->frames);
    } else {
        svfRun(&circuit->svf, &controls, block->sampleRate, in, out, block->frames);
    }
}

/* [audio] The two-pole modes share a state, which carries over. */
INLINE void followMode(Filter *filter, const Block *block) {
    int mode = paramInt(block, P_MODE);
    if (mode != filter->circuit.mode && !crossfadeIsRunning(&filter->fade)) {
        filter->fading = filter->circuit;
        filter->circuit = (Circuit){mode, mode == MODE_LADDER ? (Svf){0} : filter->fading.svf};
        if (filter->started) {
            crossfadeBegin(&filter->fade, block->sampleRate);
        }
    }
    filter->started = true;
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    Filter *filter = state;
    float *out = block->out[OUT_SIGNAL];
    followMode(filter, block);
    runCircuit(&filter->circuit, block, out);
    if (crossfadeIsRunning(&filter->fade)) {
        float old[BLOCK_FRAMES];
        runCircuit(&filter->fading, block, old);
        crossfadeMix(&filter->fade, out, old, block->frames);
        crossfadeAdvance(&filter->fade, block->frames);
    }
}

/* [audio] */
static void processBatch(void *const *states, const Block *const *blocks, int count) {
    SvfJob jobs[BATCH_LANES];
    int jobCount = 0;
    for (int i = 0; i < count; i++) {
        Filter *filter = states[i];
        const Block *block = blocks[i];
        Circuit *circuit = &filter->circuit;
        followMode(filter, block);
        if (circuit->mode == MODE_LADDER || crossfadeIsRunning(&filter->fade)) {
            processBlock(filter, block);
        } else {
            jobs[jobCount++] = (SvfJob){&circuit->svf, controlsOf(block, circuit->mode),
                                        block->in[IN_SIGNAL], block->out[OUT_SIGNAL]};
        }
    }
    svfRunMany(jobs, jobCount, blocks[0]->sampleRate, blocks[0]->frames);
}

const ModuleType filterModule = {
    .name = "Filter",
    .doc = "A resonant filter that stays stable however fast it is swept.",
    .family = "Shaping",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .perChannel = true,
    .isEffect = true,
    .hasTail = true,
    .stateSize = sizeof(Filter),
    .processBlock = processBlock,
    .processBatch = processBatch,
};
