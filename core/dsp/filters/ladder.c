#include "core/dsp/filters/ladder.h"

#include "core/dsp/filters/svf.h"
#include "core/dsp/lanes.h"

/* The level that the first stage's input never passes. */
static const float HEADROOM = 4.0F;

/* With feedback k and the pass band made up by 1 + k, the cutoff's gain is (1 + k) / (4 - k). */
INLINE float feedbackFor(float q) {
    return clampFloat((LADDER_STAGES * q - 1.0F) / (q + 1.0F), 0.0F, LADDER_STAGES);
}

INLINE float stageGainFor(float cutoff, CutoffScale scale) {
    Fraction gain = integratorGain(cutoff, scale);
    return gain.over / (gain.over + gain.under);
}

INLINE float saturate(float x) {
    return x / sqrtf(1.0F + x * x * (1.0F / (HEADROOM * HEADROOM)));
}

/* The stages' states lie `stride` floats apart. */
INLINE float tick(float *stages, int stride, float gain, float feedback, float input) {
    /* Each stage gives gain × its input plus a share of its state, so the loop can be solved. */
    float fromStates[LADDER_STAGES];
    float fromInput[LADDER_STAGES];
    float states = 0.0F;
    float through = 1.0F;
#pragma GCC unroll 4
    for (int s = 0; s < LADDER_STAGES; s++) {
        fromStates[s] = states = states * gain + stages[s * stride] * (1.0F - gain);
        fromInput[s] = through = through * gain;
    }
    float solved = 1.0F / (1.0F + feedback * through);
    float driven = saturate((input * (1.0F + feedback) - feedback * states) * solved);
    float output = 0.0F;
#pragma GCC unroll 4
    for (int s = 0; s < LADDER_STAGES; s++) {
        output = fromStates[s] + fromInput[s] * driven;
        stages[s * stride] = 2.0F * output - stages[s * stride];
    }
    return output;
}

VECTORISED static void runAlone(const LadderJob *job, CutoffScale scale, int frames) {
    float gains[BLOCK_FRAMES];
    float feedbacks[BLOCK_FRAMES];
    for (int i = 0; i < frames; i++) {
        gains[i] = stageGainFor(controlAt(job->cutoff, i), scale);
        feedbacks[i] = feedbackFor(controlAt(job->q, i));
    }
    Ladder state = *job->ladder;
    for (int i = 0; i < frames; i++) {
        job->out[i] = tick(state.stages, 1, gains[i], feedbacks[i], job->in[i]);
    }
    *job->ladder = state;
}

VECTORISED static void runSideBySide(const LadderJob *jobs, int count, CutoffScale scale,
                                     int frames) {
    float stages[LADDER_STAGES * LANES];
    const float *ins[LANES];
    float *outs[LANES];
    Control cutoffs[LANES];
    Control qs[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        const LadderJob *job = &jobs[minInt(lane, count - 1)];
        for (int s = 0; s < LADDER_STAGES; s++) {
            stages[s * LANES + lane] = job->ladder->stages[s];
        }
        ins[lane] = job->in;
        outs[lane] = job->out;
        cutoffs[lane] = job->cutoff;
        qs[lane] = job->q;
    }
    LaneBlock signal;
    LaneBlock cutoff;
    LaneBlock q;
    lanesGather(&signal, ins, frames);
    lanesGatherControls(&cutoff, cutoffs, frames);
    lanesGatherControls(&q, qs, frames);
    for (int i = 0; i < frames; i++) {
#pragma GCC unroll 1
        for (int lane = 0; lane < LANES; lane++) {
            signal.at[i][lane] = tick(stages + lane, LANES, stageGainFor(cutoff.at[i][lane], scale),
                                      feedbackFor(q.at[i][lane]), signal.at[i][lane]);
        }
    }
    lanesScatter(&signal, outs, frames);
    for (int lane = 0; lane < count; lane++) {
        for (int s = 0; s < LADDER_STAGES; s++) {
            jobs[lane].ladder->stages[s] = stages[s * LANES + lane];
        }
    }
}

void ladderRunMany(const LadderJob *jobs, int count, double sampleRate, int frames) {
    CutoffScale scale = cutoffScaleAt(sampleRate);
    for (int done = 0, lanes; done < count; done += lanes) {
        lanes = lanesFor(count - done);
        if (lanes > 1) {
            runSideBySide(jobs + done, lanes, scale, frames);
        } else {
            runAlone(jobs + done, scale, frames);
        }
    }
}
