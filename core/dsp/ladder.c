#include "core/dsp/ladder.h"

#include "core/dsp/svf.h"

/* The level that the first stage's input never passes. */
static const float HEADROOM = 4.0F;

/* With feedback k and the pass band made up by 1 + k, the cutoff's gain is (1 + k) / (4 - k). */
INLINE float feedbackFor(float q) {
    return clampFloat((LADDER_STAGES * q - 1.0F) / (q + 1.0F), 0.0F, LADDER_STAGES);
}

INLINE float saturate(float x) {
    return x / sqrtf(1.0F + x * x * (1.0F / (HEADROOM * HEADROOM)));
}

INLINE float tick(Ladder *ladder, float gain, float feedback, float input) {
    /* Each stage gives gain × its input plus a share of its state, so the loop can be solved. */
    float fromStates[LADDER_STAGES];
    float fromInput[LADDER_STAGES];
    float states = 0.0F;
    float through = 1.0F;
    for (int s = 0; s < LADDER_STAGES; s++) {
        fromStates[s] = states = states * gain + ladder->stages[s] * (1.0F - gain);
        fromInput[s] = through = through * gain;
    }
    float solved = 1.0F / (1.0F + feedback * through);
    float driven = saturate((input * (1.0F + feedback) - feedback * states) * solved);
    float output = 0.0F;
    for (int s = 0; s < LADDER_STAGES; s++) {
        output = fromStates[s] + fromInput[s] * driven;
        ladder->stages[s] = 2.0F * output - ladder->stages[s];
    }
    return output;
}

VECTORISED void ladderRun(Ladder *ladder, Control cutoff, Control q, double sampleRate,
                          const float *in, float *out, int frames) {
    float gains[BLOCK_FRAMES];
    float feedbacks[BLOCK_FRAMES];
    CutoffScale scale = cutoffScaleAt(sampleRate);
    for (int i = 0; i < frames; i++) {
        Fraction gain = integratorGain(controlAt(cutoff, i), scale);
        gains[i] = gain.over / (gain.over + gain.under);
        feedbacks[i] = feedbackFor(controlAt(q, i));
    }
    Ladder state = *ladder;
    for (int i = 0; i < frames; i++) {
        out[i] = tick(&state, gains[i], feedbacks[i], in[i]);
    }
    *ladder = state;
}
