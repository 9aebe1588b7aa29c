/* The path of a voice that needs more than a gain for each side: a synth sound, or one with
 * effects, an envelope or a bus. In SuperDirt's order, that is pan, vowel, shape, hcutoff, bandf,
 * crush, coarse, cutoff, envelope, and last the fades and the gain. */
#pragma once

#include "core/dsp/effects/shaping.h"
#include "core/dsp/filters/vowel.h"
#include "core/dsp/waves/wave_generator.h"
#include "core/voice/voice.h"
#include "modules/players/sampler/orbit.h"

enum { NO_WAVE = -1 };

/* Voices are treated this many at a time, so that their filters can run side by side. */
enum { TREATMENT_BATCH = 16 };

typedef enum { FILTER_HIGH, FILTER_BAND, FILTER_LOW, FILTER_COUNT } FilterId;

typedef struct {
    int wave; /* a Wave, or NO_WAVE */
    double hz, hzPerFrame;
} Synth;

/* In frames from the onset. With none, `end` is infinite. */
typedef struct {
    double attack, release, end;
} Envelope;

typedef struct {
    uint64_t given; /* as in Controls */
    Knob knobs[VOICE_KNOBS];
    int vowel;
    float level; /* what `amp` is multiplied by */
    Envelope envelope;
    Synth synth;
} TreatmentSettings;

typedef struct {
    TreatmentSettings settings;
    int64_t onset;
    int channels; /* 1 if a mono sound's pan can wait until the end, since all before is linear */
    Svf filters[FILTER_COUNT][SIDES];
    Coarse coarse[SIDES];
    VowelFilter vowels[SIDES];
    WaveGenerator generator;
} Treatment;

typedef struct {
    Voice *voice;
    Treatment *treatment;
    float *out; /* a stereo block to add to */
} TreatmentJob;

/* [control] */
bool treatmentIsNeeded(const Controls *controls);
TreatmentSettings treatmentSettingsOf(const Controls *controls, float level, double sampleRate);

/* [audio] For a voice that has just been started, and sounds from frame `onset`. */
void treatmentStart(Treatment *treatment, const TreatmentSettings *settings, const Voice *voice,
                    int64_t onset);

/* [audio] Plays a block of up to TREATMENT_BATCH active voices, and gives whether all go on. */
bool treatmentPlay(const TreatmentJob *jobs, int count, Interpolation interpolation,
                   const Moment *now);

/* [audio] Sinc at a wild speed filters no better than cubic, and would take a core for a few
 * voices. */
INLINE Interpolation interpolationFor(const Voice *voice, Interpolation wanted) {
    const double fastestForSinc = 64.0;
    bool tooFast = wanted == INTERPOLATE_SINC && fabs(voice->speed) > fastestForSinc;
    return tooFast ? INTERPOLATE_CUBIC : wanted;
}

/* [any] Equal power, from the left at 0 to the right at 1. Beyond those it turns back. */
INLINE float panGain(float pan, int side) {
    float folded = fabsf(pan - 2.0F * floorf(0.5F * pan + 0.5F));
    return quarterSine(side == 0 ? 1.0F - folded : folded);
}
