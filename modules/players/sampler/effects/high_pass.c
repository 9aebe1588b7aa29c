/* A resonant high pass. */
#include "modules/players/sampler/effects/filter.h"

const FieldInfo hcutoffControl = {
    .name = "hcutoff",
    .doc = "A two-pole high pass, in Hz.",
    .group = "Effects",
    .range = {20, HIGHEST_HZ},
    .aliases = {{"hpf"}},
    .followsBus = true,
    .optional = true,
};

const FieldInfo hresonanceControl = {
    .name = "hresonance",
    .doc = "The resonance of the high pass, for a Q of 1 to 1000: 0.2 is +12 dB.",
    .group = "Effects",
    .range = {0, 1},
    .aliases = {{"hpq"}},
    .followsBus = true,
};

VECTORISED static void processBatch(const EffectJob *jobs, int count) {
    filterBatch(jobs, count, SVF_HIGHPASS);
}

const VoiceEffect highPassEffect = {
    .order = 300,
    .controls = {&hcutoffControl, &hresonanceControl},
    .isLinear = true,
    .stateSize = sizeof(Svf[SIDES]),
    .processBatch = processBatch,
};
