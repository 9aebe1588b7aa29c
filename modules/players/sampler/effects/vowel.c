/* Makes the voice say a vowel. */
#include "core/dsp/filters/vowel.h"

#include "modules/players/sampler/effects/filter.h"

enum { K_VOWEL, K_RESONANCE };

const FieldInfo vowelControl = {
    .name = "vowel",
    .doc = "A formant filter: \"a\", \"e\", \"i\", \"o\" or \"u\". It has five formants, which "
           "`resonance` sharpens, and it is loud.",
    .group = "Effects",
    .kind = FIELD_TEXT,
};

typedef struct {
    int vowel;
    VowelFilter sides[SIDES];
} Mouth;

static int vowelOf(const Controls *controls) {
    const char *name = controlText(controls, &vowelControl);
    return name ? vowelNamed(name) : NO_VOWEL;
}

static bool isWanted(const Controls *controls) {
    return vowelOf(controls) != NO_VOWEL;
}

static void prepare(void *state, const Controls *controls, VoiceSpec *voice) {
    (void)voice;
    ((Mouth *)state)->vowel = vowelOf(controls);
}

static void process(const EffectJob *job) {
    Strip *strip = job->strip;
    Mouth *mouth = job->state;
    float resonance = (float)stripRead(strip, job->knobs[K_RESONANCE], 0).value;
    for (int c = 0; c < strip->channels; c++) {
        vowelRun(&mouth->sides[c], mouth->vowel, resonance, strip->now->sampleRate, strip->sound[c],
                 strip->now->frames);
    }
}

const VoiceEffect vowelEffect = {
    .order = 100,
    .controls = {&vowelControl, &resonanceControl},
    .isLinear = true,
    .stateSize = sizeof(Mouth),
    .isWanted = isWanted,
    .prepare = prepare,
    .process = process,
};
