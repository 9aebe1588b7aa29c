/* Takes bits away. */
#include "core/dsp/effects/shaping.h"
#include "modules/players/sampler/effect.h"

const FieldInfo crushControl = {
    .name = "crush",
    .doc = "Rounds the signal to so many bits.",
    .group = "Effects",
    .range = {0, 32},
    .followsBus = true,
    .optional = true,
};

VECTORISED static void process(const EffectJob *job) {
    stripDistort(job->strip, stripReadAs(job->strip, job->knobs[0], crushQuantum), crushSample);
}

const VoiceEffect crushEffect = {
    .order = 500,
    .controls = {&crushControl},
    .process = process,
};
