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

/* The sides take their samples on the same frames, so one count serves both. */
INLINE void holdChannels(Coarse *sides, Strip *strip, Control factor, int channels) {
    Coarse copies[SIDES] = {sides[0], sides[1]}; /* these stay in registers */
    for (int i = strip->first, frames = strip->now->frames; i < frames; i++) {
        float framesToWait = copies[0].framesToWait;
        float thisFactor = controlAt(factor, i);
        for (int c = 0; c < channels; c++) {
            copies[c].framesToWait = framesToWait;
            strip->sound[c][i] = coarseSample(&copies[c], strip->sound[c][i], thisFactor);
        }
    }
    sides[0] = copies[0];
    sides[1] = copies[1];
}

VECTORISED static void process(const EffectJob *job) {
    Control factor = stripRead(job->strip, job->knobs[0], 0);
    if (job->strip->channels == SIDES) {
        holdChannels(job->state, job->strip, factor, SIDES);
    } else {
        holdChannels(job->state, job->strip, factor, 1);
    }
}

const VoiceEffect coarseEffect = {
    .order = 600,
    .controls = {&coarseControl},
    .isLinear = true,
    .stateSize = sizeof(Coarse[SIDES]),
    .process = process,
};
