/* A resonant band pass. */
#include "modules/players/sampler/effects/filter.h"

const FieldInfo bandfControl = {
    .name = "bandf",
    .doc = "A two-pole band pass, in Hz.",
    .group = "Effects",
    .range = {20, HIGHEST_HZ},
    .aliases = {{"bpf"}},
    .followsBus = true,
    .optional = true,
};

const FieldInfo bandqControl = {
    .name = "bandq",
    .doc = "The Q of the band pass, which is also its gain.",
    .group = "Effects",
    .range = {1, 1000},
    .initial = 1,
    .aliases = {{"bpq"}},
    .followsBus = true,
};

VECTORISED static void processBatch(const EffectJob *jobs, int count) {
    filterBatch(jobs, count, SVF_BANDPASS);
}

const VoiceEffect bandPassEffect = {
    .order = 400,
    .controls = {&bandfControl, &bandqControl},
    .isLinear = true,
    .stateSize = sizeof(Svf[SIDES]),
    .processBatch = processBatch,
};
