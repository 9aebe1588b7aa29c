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

/* A Butterworth low pass at 15/32 of the rate. Above that lie a source's own aliases, unheard until
 * saturation would mix them down. */
INLINE float trimTop(float *memory, int stride, float input) {
    const float gain = 0.87033075F;
    const float feedbacks[LADDER_TRIM_MEMORY] = {1.723776F, 0.757547F};
    float fed = gain * input;
    float output = fed + memory[0];
    memory[0] = 2.0F * fed + memory[stride] - feedbacks[0] * output;
    memory[stride] = fed - feedbacks[1] * output;
    return output;
}

/* These two filter `lanes` signals in place. Each frame of a signal or a control is a row of that
 * many floats, and so is each float of the memory. */
INLINE void runPlain(float *restrict memory, float *restrict signal, const float *restrict gains,
                     const float *restrict feedbacks, int lanes, int frames) {
    for (int row = 0; row < frames * lanes; row += lanes) {
#pragma GCC unroll 1
        for (int lane = 0; lane < lanes; lane++) {
            int at = row + lane;
            signal[at] = tick(memory + lane, lanes, gains[at], feedbacks[at], signal[at]);
        }
    }
}

INLINE void runOversampled(float *restrict memory, float *restrict signal,
                           const float *restrict gains, const float *restrict feedbacks, int lanes,
                           int frames) {
    _Alignas(64) float high[BLOCK_FRAMES * QUICK_PARTS * LANES];
    int width = QUICK_PARTS * lanes;
    float *up = memory + LADDER_STAGES * width;
    float *down = up + QUICK_MEMORY * lanes;
    float *trim = down + QUICK_MEMORY * lanes;
    for (int i = 0; i < frames; i++) {
#pragma GCC unroll 1
        for (int lane = 0; lane < lanes; lane++) {
            float trimmed = trimTop(trim + lane, lanes, signal[i * lanes + lane]);
            quickUp(up + lane, lanes, trimmed, high + i * width + lane);
        }
    }
    for (int i = 0; i < frames; i++) {
#pragma GCC unroll 1
        for (int part = 0; part < width; part += lanes) {
            for (int lane = 0; lane < lanes; lane++) {
                float *sample = high + i * width + part + lane;
                *sample = tick(memory + part + lane, width, gains[i * lanes + lane],
                               feedbacks[i * lanes + lane], *sample);
            }
        }
    }
    for (int i = 0; i < frames; i++) {
#pragma GCC unroll 1
        for (int lane = 0; lane < lanes; lane++) {
            signal[i * lanes + lane] = quickDown(down + lane, lanes, high + i * width + lane);
        }
    }
}

VECTORISED static void runAlone(const LadderJob *job, bool oversampled, CutoffScale scale,
                                int frames) {
    float gains[BLOCK_FRAMES];
    float feedbacks[BLOCK_FRAMES];
    for (int i = 0; i < frames; i++) {
        gains[i] = stageGainFor(controlAt(job->cutoff, i), scale);
        feedbacks[i] = feedbackFor(controlAt(job->q, i));
        job->out[i] = job->in[i];
    }
    Ladder state = *job->ladder;
    if (oversampled) {
        runOversampled(state.memory, job->out, gains, feedbacks, 1, frames);
    } else {
        runPlain(state.memory, job->out, gains, feedbacks, 1, frames);
    }
    *job->ladder = state;
}

VECTORISED static void runSideBySide(const LadderJob *jobs, int count, bool oversampled,
                                     CutoffScale scale, int frames) {
    _Alignas(64) float memory[LADDER_MEMORY * LANES];
    int used = oversampled ? LADDER_MEMORY : LADDER_STAGES;
    const float *ins[LANES];
    float *outs[LANES];
    Control cutoffs[LANES];
    Control qs[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        const LadderJob *job = &jobs[minInt(lane, count - 1)];
        for (int m = 0; m < used; m++) {
            memory[m * LANES + lane] = job->ladder->memory[m];
        }
        ins[lane] = job->in;
        outs[lane] = job->out;
        cutoffs[lane] = job->cutoff;
        qs[lane] = job->q;
    }
    LaneBlock signal;
    LaneBlock gains;
    LaneBlock feedbacks;
    lanesGather(&signal, ins, frames);
    lanesGatherControls(&gains, cutoffs, frames);
    lanesGatherControls(&feedbacks, qs, frames);
    for (int i = 0; i < frames; i++) {
#pragma GCC unroll 1
        for (int lane = 0; lane < LANES; lane++) {
            gains.at[i][lane] = stageGainFor(gains.at[i][lane], scale);
            feedbacks.at[i][lane] = feedbackFor(feedbacks.at[i][lane]);
        }
    }
    if (oversampled) {
        runOversampled(memory, (float *)&signal, (float *)&gains, (float *)&feedbacks, LANES,
                       frames);
    } else {
        runPlain(memory, (float *)&signal, (float *)&gains, (float *)&feedbacks, LANES, frames);
    }
    lanesScatter(&signal, outs, frames);
    for (int lane = 0; lane < count; lane++) {
        for (int m = 0; m < used; m++) {
            jobs[lane].ladder->memory[m] = memory[m * LANES + lane];
        }
    }
}

void ladderRunMany(const LadderJob *jobs, int count, bool oversampled, double sampleRate,
                   int frames) {
    CutoffScale scale = cutoffScaleAt(sampleRate);
    for (int done = 0, lanes; done < count; done += lanes) {
        lanes = lanesFor(count - done);
        if (lanes > 1) {
            runSideBySide(jobs + done, lanes, oversampled, scale, frames);
        } else {
            runAlone(jobs + done, oversampled, scale, frames);
        }
    }
}
