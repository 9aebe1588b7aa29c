/* Filter: a two-pole state-variable filter, or a four-pole ladder. */
#include "core/dsp/crossfade.h"
#include "core/dsp/filters/ladder.h"
#include "core/dsp/filters/svf.h"
#include "core/graph/contract/module.h"

enum { IN_SIGNAL };
enum { OUT_SIGNAL };
enum { P_MODE, P_CUTOFF, P_Q, P_OVERSAMPLE };
enum { MODE_LADDER = SVF_NOTCH + 1, MODE_OVERSAMPLED_LADDER };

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
    [P_OVERSAMPLE] = {"oversample",
                      "Keeps the ladder's saturation from aliasing, which makes it 3 frames late. "
                      "The other modes have no need of it.",
                      PARAM_SWITCH, .initial = 1},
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
    float fadingOutput[BLOCK_FRAMES];
} Filter;

/* Circuits to be run together. */
typedef struct {
    int svfCount, ladderCount, oversampledCount;
    SvfJob svfs[2 * BATCH_LANES]; /* a filter that is changing mode has two circuits */
    LadderJob ladders[BATCH_LANES], oversampled[BATCH_LANES];
} Jobs;

/* [audio] */
INLINE void addJob(Jobs *jobs, Circuit *circuit, const Block *block, float *out) {
    const float *in = block->in[IN_SIGNAL];
    Control cutoff = CONTROL_OF(block->param[P_CUTOFF]);
    Control q = CONTROL_OF(block->param[P_Q]);
    if (circuit->mode == MODE_LADDER) {
        jobs->ladders[jobs->ladderCount++] = (LadderJob){&circuit->ladder, cutoff, q, in, out};
    } else if (circuit->mode == MODE_OVERSAMPLED_LADDER) {
        jobs->oversampled[jobs->oversampledCount++] =
            (LadderJob){&circuit->ladder, cutoff, q, in, out};
    } else {
        jobs->svfs[jobs->svfCount++] =
            (SvfJob){&circuit->svf, {(SvfMode)circuit->mode, cutoff, q}, in, out};
    }
}

/* [audio] The two-pole modes share a state, which carries over. */
INLINE void followMode(Filter *filter, const Block *block) {
    int mode = paramInt(block, P_MODE);
    if (mode == MODE_LADDER && paramOn(block, P_OVERSAMPLE)) {
        mode = MODE_OVERSAMPLED_LADDER;
    }
    if (mode != filter->circuit.mode && !crossfadeIsRunning(&filter->fade)) {
        filter->fading = filter->circuit;
        filter->circuit = (Circuit){mode, mode >= MODE_LADDER ? (Svf){0} : filter->fading.svf};
        if (filter->started) {
            crossfadeBegin(&filter->fade, block->sampleRate);
        }
    }
    filter->started = true;
}

/* [audio] */
static void processBatch(void *const *states, const Block *const *blocks, int count) {
    Jobs jobs;
    jobs.svfCount = jobs.ladderCount = jobs.oversampledCount = 0;
    for (int i = 0; i < count; i++) {
        Filter *filter = states[i];
        if (paramRestsAbove(blocks[i], P_CUTOFF, 0.5 * blocks[i]->sampleRate)) {
            remark(blocks[i]->remarks, "has its cutoff cut short to half the sample rate");
        }
        followMode(filter, blocks[i]);
        addJob(&jobs, &filter->circuit, blocks[i], blocks[i]->out[OUT_SIGNAL]);
        if (crossfadeIsRunning(&filter->fade)) {
            addJob(&jobs, &filter->fading, blocks[i], filter->fadingOutput);
        }
    }
    int frames = blocks[0]->frames;
    if (jobs.svfCount > 0) {
        svfRunMany(jobs.svfs, jobs.svfCount, blocks[0]->sampleRate, frames);
    }
    if (jobs.ladderCount > 0) {
        ladderRunMany(jobs.ladders, jobs.ladderCount, false, blocks[0]->sampleRate, frames);
    }
    if (jobs.oversampledCount > 0) {
        ladderRunMany(jobs.oversampled, jobs.oversampledCount, true, blocks[0]->sampleRate, frames);
    }
    for (int i = 0; i < count; i++) {
        Filter *filter = states[i];
        if (crossfadeIsRunning(&filter->fade)) {
            crossfadeMix(&filter->fade, blocks[i]->out[OUT_SIGNAL], filter->fadingOutput, frames);
            crossfadeAdvance(&filter->fade, frames);
        }
    }
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    processBatch(&state, &block, 1);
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
