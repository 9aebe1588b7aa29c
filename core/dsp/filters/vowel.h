/* The `vowel` effect: five formants mixed with the dry signal, at SuperDirt's levels. A formant
 * peaks at +14 dB with no resonance, and at +34 dB with all of it. Everything here is [any]. */
#pragma once

#include "core/dsp/filters/svf.h"

enum { FORMANTS = 5, NO_VOWEL = -1 };

/* For one channel. Zeroed, it is silent. */
typedef struct {
    Svf formants[FORMANTS];
} VowelFilter;

/* The number of "a", "e", "i", "o" or "u", else NO_VOWEL. */
int vowelNamed(const char *name);

/* Filters up to BLOCK_FRAMES frames in place. `resonance`, from 0 to 1, narrows the formants and
 * takes the dry signal away. */
void vowelRun(VowelFilter *filter, int vowel, float resonance, double sampleRate, float *samples,
              int frames);
