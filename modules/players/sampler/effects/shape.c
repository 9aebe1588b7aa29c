/* Bends the wave towards a square. */
#include "core/dsp/effects/shaping.h"
#include "modules/players/sampler/effect.h"

const FieldInfo shapeControl = {
    .name = "shape",
    .doc = "Distortion.",
    .group = "Effects",
    .range = {0, 1},
    .followsBus = true,
    .optional = true,
};

VECTORISED static void process(const EffectJob *job) {
    stripDistort(job->strip, stripReadAs(job->strip, job->knobs[0], shapeHardness), shapeSample);
}

const VoiceEffect shapeEffect = {
    .order = 200,
    .controls = {&shapeControl},
    .process = process,
};
