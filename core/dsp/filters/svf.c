#include "core/dsp/filters/svf.h"

#include "core/dsp/lanes.h"

/* How far the state moves in a frame. Kept as changes, they stay precise at low cutoffs. */
typedef struct {
    float loss;     /* of the band state */
    float coupling; /* from each integrator's input to its state */
    float through;  /* from the input through both */
} Tuning;

/* Every mode is a mix of the input and the integrators' outputs. Each of those is half the sum of
 * its old state and its new, and the halves are folded in here. */
typedef struct {
    float input, band, low;
} Mix;

static const Mix MIXES[] = {
    [SVF_LOWPASS] = {0, 0, 0.5F},
    [SVF_HIGHPASS] = {1, -0.5F, -0.5F},
    [SVF_BANDPASS] = {0, 0.5F, 0},
    [SVF_NOTCH] = {1, -0.5F, 0},
};

/* `damping` is 1 / Q. */
INLINE Tuning tune(Fraction gain, float damping) {
    float cross = gain.over * gain.under;
    float square = gain.over * gain.over;
    float loss = square + damping * cross;
    float scale = 2.0F / (gain.under * gain.under + loss);
    return (Tuning){loss * scale, cross * scale, square * scale};
}

INLINE float tick(float *band, float *low, Tuning tuning, float damping, Mix mix, float input) {
    float error = input - *low;
    float nextBand = (*band - tuning.loss * *band) + tuning.coupling * error;
    float nextLow = (*low + tuning.coupling * *band) + tuning.through * error;
    float output =
        mix.input * input + mix.band * damping * (*band + nextBand) + mix.low * (*low + nextLow);
    *band = nextBand;
    *low = nextLow;
    return output;
}

VECTORISED void svfRun(Svf *svf, const SvfControls *controls, double sampleRate, const float *in,
                       float *out, int frames) {
    /* Tuning doesn't depend on the state, so it is worked out first, along time. */
    float loss[BLOCK_FRAMES];
    float coupling[BLOCK_FRAMES];
    float through[BLOCK_FRAMES];
    float damping[BLOCK_FRAMES];
    const Control cutoff = controls->cutoff;
    const Control q = controls->q;
    CutoffScale scale = cutoffScaleAt(sampleRate);
    for (int i = 0; i < frames; i++) {
        damping[i] = 1.0F / controlAt(q, i);
        Tuning tuning = tune(integratorGain(controlAt(cutoff, i), scale), damping[i]);
        loss[i] = tuning.loss;
        coupling[i] = tuning.coupling;
        through[i] = tuning.through;
    }
    Mix mix = MIXES[controls->mode];
    Svf state = *svf;
    for (int i = 0; i < frames; i++) {
        Tuning tuning = {loss[i], coupling[i], through[i]};
        out[i] = tick(&state.band, &state.low, tuning, damping[i], mix, in[i]);
    }
    *svf = state;
}

/* LANES filters, member by member. */
typedef struct {
    _Alignas(64) float band[LANES];
    float low[LANES];
    float mixInput[LANES], mixBand[LANES], mixLow[LANES];
    float cutoff[LANES], damping[LANES]; /* for as long as none of them moves */
    LaneBlock signal, cutoffs, qs;
} Bank;

INLINE void runBank(Bank *bank, bool cutoffMoves, bool qMoves, CutoffScale scale, int frames) {
    /* Copies that nothing else can reach may stay in registers. */
    float band[LANES];
    float low[LANES];
    memcpy(band, bank->band, sizeof band);
    memcpy(low, bank->low, sizeof low);
    for (int i = 0; i < frames; i++) {
#pragma GCC unroll 1
        for (int lane = 0; lane < LANES; lane++) {
            float cutoff = cutoffMoves ? bank->cutoffs.at[i][lane] : bank->cutoff[lane];
            float damping = qMoves ? 1.0F / bank->qs.at[i][lane] : bank->damping[lane];
            Tuning tuning = tune(integratorGain(cutoff, scale), damping);
            Mix mix = {bank->mixInput[lane], bank->mixBand[lane], bank->mixLow[lane]};
            float *sample = &bank->signal.at[i][lane];
            *sample = tick(&band[lane], &low[lane], tuning, damping, mix, *sample);
        }
    }
    memcpy(bank->band, band, sizeof band);
    memcpy(bank->low, low, sizeof low);
}

VECTORISED static void runSideBySide(const SvfJob *jobs, int count, double sampleRate, int frames) {
    Bank bank;
    const float *ins[LANES];
    Control cutoffs[LANES];
    Control qs[LANES];
    float *outs[LANES];
    bool cutoffMoves = false;
    bool qMoves = false;
    for (int lane = 0; lane < LANES; lane++) {
        /* Spare lanes repeat the last job, down to writing the same output. */
        const SvfJob *job = &jobs[minInt(lane, count - 1)];
        Mix mix = MIXES[job->controls.mode];
        bank.band[lane] = job->svf->band;
        bank.low[lane] = job->svf->low;
        bank.mixInput[lane] = mix.input;
        bank.mixBand[lane] = mix.band;
        bank.mixLow[lane] = mix.low;
        ins[lane] = job->in;
        outs[lane] = job->out;
        cutoffs[lane] = job->controls.cutoff;
        qs[lane] = job->controls.q;
        cutoffMoves |= cutoffs[lane].frames != NULL;
        qMoves |= qs[lane].frames != NULL;
        bank.cutoff[lane] = (float)cutoffs[lane].value;
        bank.damping[lane] = 1.0F / (float)qs[lane].value;
    }
    lanesGather(&bank.signal, ins, frames);
    CutoffScale scale = cutoffScaleAt(sampleRate);
    if (qMoves) {
        lanesGatherControls(&bank.cutoffs, cutoffs, frames);
        lanesGatherControls(&bank.qs, qs, frames);
        runBank(&bank, true, true, scale, frames);
    } else if (cutoffMoves) {
        lanesGatherControls(&bank.cutoffs, cutoffs, frames);
        runBank(&bank, true, false, scale, frames);
    } else {
        runBank(&bank, false, false, scale, frames);
    }
    lanesScatter(&bank.signal, outs, frames);
    for (int lane = 0; lane < count; lane++) {
        *jobs[lane].svf = (Svf){bank.band[lane], bank.low[lane]};
    }
}

void svfRunMany(const SvfJob *jobs, int count, double sampleRate, int frames) {
    for (const SvfJob *job = jobs; job < jobs + count;) {
        int lanes = lanesFor((int)(jobs + count - job));
        if (lanes > 1) {
            runSideBySide(job, lanes, sampleRate, frames);
        } else {
            svfRun(job->svf, &job->controls, sampleRate, job->in, job->out, frames);
        }
        job += lanes;
    }
}
