/* Holds each sample for several frames. */
#include "core/dsp/effects/shaping.h"
#include "modules/players/sampler/effect.h"

const FieldInfo coarseControl = {
    .name = "coarse",
    .doc = "Divides the sample rate.",
    .group = "Effects",
    .range = {1, 1e6},
    .initial = 1,
    .followsBus = true,
    .optional = true,
};

VECTORISED static void process(const EffectJob *job) {
    Strip *strip = job->strip;
    Coarse *sides = job->state;
    Control factor = stripRead(strip, job->knobs[0], 0);
    for (int c = 0; c < strip->channels; c++) {
        float *sound = strip->sound[c];
        Coarse coarse = sides[c]; /* a copy stays in registers */
        for (int i = strip->first, frames = strip->now->frames; i < frames; i++) {
            sound[i] = coarseSample(&coarse, sound[i], controlAt(factor, i));
        }
        sides[c] = coarse;
    }
}

const VoiceEffect coarseEffect = {
    .order = 600,
    .controls = {&coarseControl},
    .isLinear = true,
    .stateSize = sizeof(Coarse[SIDES]),
    .process = process,
};
