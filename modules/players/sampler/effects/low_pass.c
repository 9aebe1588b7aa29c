/* A resonant low pass. */
#include "modules/players/sampler/effects/filter.h"

const FieldInfo cutoffControl = {
    .name = "cutoff",
    .doc = "A two-pole low pass, in Hz.",
    .group = "Effects",
    .range = {20, HIGHEST_HZ},
    .aliases = {{"lpf"}, {"ctf", FOR_EVENTS}},
    .followsBus = true,
    .optional = true,
};

const FieldInfo resonanceControl = {
    .name = "resonance",
    .doc = "The resonance of the low pass, for a Q of 1 to 1000: 0.2 is +12 dB.",
    .group = "Effects",
    .range = {0, 1},
    .aliases = {{"lpq"}, {"res", FOR_EVENTS}},
    .followsBus = true,
};

VECTORISED static void processBatch(const EffectJob *jobs, int count) {
    filterBatch(jobs, count, SVF_LOWPASS);
}

const VoiceEffect lowPassEffect = {
    .order = 700,
    .controls = {&cutoffControl, &resonanceControl},
    .isLinear = true,
    .stateSize = sizeof(Svf[SIDES]),
    .processBatch = processBatch,
};
