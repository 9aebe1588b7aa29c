/* A straight rise, hold and fall. It is drawn into the fades, so it acts after every effect. */
#include "modules/players/sampler/effect.h"

/* In frames: stands in for an attack or a release of 0. */
static const double INSTANT = 1e-6;

const FieldInfo attackControl = {
    .name = "attack",
    .doc = "Seconds of a straight rise, 0 unless given. With it or `release` there is an envelope, "
           "and the voice ends when that does.",
    .group = "Effects",
    .range = {0, LONGEST_HIT},
    .aliases = {{"att"}},
    .optional = true,
};

const FieldInfo holdControl = {
    .name = "hold",
    .doc = "Seconds for which the envelope stays at the top.",
    .group = "Effects",
    .range = {0, LONGEST_HIT},
};

const FieldInfo releaseControl = {
    .name = "release",
    .doc = "Seconds of a straight fall. It is 0 unless given, so `attack` alone ends at its peak.",
    .group = "Effects",
    .range = {0, LONGEST_HIT},
    .aliases = {{"rel"}},
    .optional = true,
};

/* In frames from the onset. */
typedef struct {
    double attack, release, end;
} Envelope;

static bool isWanted(const Controls *controls) {
    return controlIsGiven(controls, &attackControl) || controlIsGiven(controls, &releaseControl);
}

/* A voice is over once its envelope is. It fades out only where the release is too short to. */
static void endWithEnvelope(VoiceSpec *voice, const Envelope *envelope) {
    if (envelope->end < voice->length - voice->fadeOut) {
        voice->length = fmax(envelope->end, 1.0);
        voice->fadeOut = envelope->release < voice->fadeOut ? voice->fadeOut : 0.0;
    }
}

static void prepare(void *state, const Controls *controls, VoiceSpec *voice) {
    double attack = controlValue(controls, &attackControl) * voice->outputRate;
    double hold = controlValue(controls, &holdControl) * voice->outputRate;
    double release = controlValue(controls, &releaseControl) * voice->outputRate;
    Envelope *envelope = state;
    *envelope = (Envelope){attack, release, attack + hold + release};
    endWithEnvelope(voice, envelope);
}

VECTORISED static void process(const EffectJob *job) {
    Strip *strip = job->strip;
    const Envelope *envelope = job->state;
    /* A frame's lead makes an attack of 0 start at full level. */
    float risen = (float)(stripAge(strip, 0) + (envelope->attack > 0.0 ? 0.0 : 1.0));
    float left = (float)(envelope->end - stripAge(strip, 0));
    float rise = (float)(1.0 / fmax(envelope->attack, INSTANT));
    float fall = (float)(1.0 / fmax(envelope->release, INSTANT));
    for (int i = 0, frames = strip->now->frames; i < frames; i++) {
        float rising = clampFloat((risen + (float)i) * rise, 0.0F, 1.0F);
        strip->gains[i] *= clampFloat((left - (float)i) * fall, 0.0F, rising);
    }
}

const VoiceEffect envelopeEffect = {
    .order = 900,
    .controls = {&attackControl, &holdControl, &releaseControl},
    .isLinear = true,
    .stateSize = sizeof(Envelope),
    .isWanted = isWanted,
    .prepare = prepare,
    .process = process,
};
