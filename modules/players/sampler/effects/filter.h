/* What the two-pole filters share. Each has a frequency and a resonance, in that order. */
#pragma once

#include "core/dsp/filters/svf.h"
#include "modules/players/sampler/effect.h"

enum { FILTER_HZ, FILTER_RESONANCE };

/* The vowel reads the low pass's. */
extern const FieldInfo resonanceControl;

/* A resonance of 1 is a Q of 1000. */
INLINE float qOfResonance(float resonance) {
    const float octavesOfQ = 9.965784F;
    return fastExp2(resonance * octavesOfQ);
}

/* [audio] Runs the voices side by side. A band pass is given its Q, which is also its gain. */
INLINE void filterBatch(const EffectJob *jobs, int count, SvfMode mode) {
    const Moment *now = jobs->strip->now;
    bool isBand = mode == SVF_BANDPASS;
    SvfJob filters[TREATMENT_BATCH * SIDES];
    int filterCount = 0;
    for (const EffectJob *job = jobs; job < jobs + count; job++) {
        Strip *strip = job->strip;
        Svf *sides = job->state;
        Knob resonance = job->knobs[FILTER_RESONANCE];
        Control q =
            isBand ? stripRead(strip, resonance, 1) : stripReadAs(strip, resonance, qOfResonance);
        Control hz = stripRead(strip, job->knobs[FILTER_HZ], 0);
        for (int c = 0; c < strip->channels; c++) {
            float *sound = strip->sound[c];
            filters[filterCount++] = (SvfJob){
                &sides[c], {mode, {hz.value, hz.frames}, {q.value, q.frames}}, sound, sound};
        }
    }
    if (filterCount > 0) {
        svfRunMany(filters, filterCount, now->sampleRate, now->frames);
    }
    for (int i = 0; isBand && i < filterCount; i++) {
        applyGain(filters[i].out, filters[i].controls.q, now->frames);
    }
}
