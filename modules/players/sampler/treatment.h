/* The path of a voice that needs more than a gain for each side: a synth sound, or one with
 * effects or a bus. It goes from the source through the pan and the effects to the fades and the
 * gain. */
#pragma once

#include "core/dsp/waves/wave_generator.h"
#include "modules/players/sampler/effect.h"

enum { NO_WAVE = -1 };

typedef struct {
    int wave; /* a Wave, or NO_WAVE */
    double hz, hzPerFrame;
} Synth;

/* A shared object, which holds the state of one voice's effects. */
typedef struct Treatment Treatment;

typedef struct {
    Voice *voice;
    Treatment *treatment;
    float *out; /* a stereo block to add to */
} TreatmentJob;

/* [control] Sets the voice's gains, and may shorten it. NULL if those are all that it needs. */
Treatment *treatmentCreate(const Controls *controls, Synth synth, VoiceSpec *voice);

/* [control] Room for treatmentCopy. */
Treatment *treatmentCreateSpare(void);

/* [audio] Of one that has no effects and has never played, with its level multiplied by `gain`. */
void treatmentCopy(Treatment *spare, const Treatment *original, float gain);

/* [any] NO_WAVE for a file, and for NULL. */
int treatmentWave(const Treatment *treatment);

/* [audio] For a voice that sounds from frame `onset`. */
void treatmentStart(Treatment *treatment, int64_t onset);

/* [audio] Treatments lie all over memory, so call this some time before treatmentPlay. */
void treatmentPrefetch(const Treatment *treatment);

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
