#include "core/dsp/filters/vowel.h"

typedef struct {
    float hz, decibels, bandwidth;
} Formant;

static const char LETTERS[] = "aeiou";

/* A countertenor's. */
static const Formant VOWELS[][FORMANTS] = {
    {{660, 0, 80}, {1120, -6, 90}, {2750, -23, 120}, {3000, -24, 130}, {3350, -38, 140}},
    {{440, 0, 70}, {1800, -14, 80}, {2700, -18, 100}, {3000, -20, 120}, {3300, -20, 120}},
    {{270, 0, 40}, {1850, -24, 90}, {2900, -24, 100}, {3350, -36, 120}, {3590, -36, 120}},
    {{430, 0, 40}, {820, -10, 80}, {2700, -26, 100}, {3000, -22, 120}, {3300, -34, 120}},
    {{370, 0, 40}, {630, -20, 60}, {2750, -23, 100}, {3000, -30, 120}, {3400, -34, 120}},
};

/* Each from no resonance to full. */
static const float FORMANT_GAIN[] = {12.5F, 50.0F};
static const float Q_PER_BANDWIDTH[] = {0.1F, 0.5F};
static const float WET_ANGLE[] = {0.25F, 1.0F}; /* of an equal-power mix, in quarter turns */

static const float DRY_GAIN = 0.25F;

INLINE float along(const float range[2], float position) {
    return range[0] + (range[1] - range[0]) * position;
}

int vowelNamed(const char *name) {
    const char *letter = name[0] && !name[1] ? strchr(LETTERS, name[0]) : NULL;
    return letter ? (int)(letter - LETTERS) : NO_VOWEL;
}

VECTORISED void vowelRun(VowelFilter *filter, int vowel, float resonance, double sampleRate,
                         float *samples, int frames) {
    float amount = clampFloat(resonance, 0.0F, 1.0F);
    float wetAngle = along(WET_ANGLE, amount);
    float bands[FORMANTS][BLOCK_FRAMES];
    SvfJob jobs[FORMANTS];
    for (int f = 0; f < FORMANTS; f++) {
        const Formant *formant = &VOWELS[vowel][f];
        float q = formant->bandwidth * along(Q_PER_BANDWIDTH, amount);
        jobs[f] =
            (SvfJob){&filter->formants[f], {SVF_BANDPASS, {formant->hz}, {q}}, samples, bands[f]};
    }
    svfRunMany(jobs, FORMANTS, sampleRate, frames);

    applyGain(samples, (Control){DRY_GAIN * quarterSine(1.0F - wetAngle)}, frames);
    float wet = along(FORMANT_GAIN, amount) * quarterSine(wetAngle);
    for (int f = 0; f < FORMANTS; f++) {
        float gain = wet * fastDecibelsToGain(VOWELS[vowel][f].decibels);
        for (int i = 0; i < frames; i++) {
            samples[i] += bands[f][i] * gain;
        }
    }
}
