/* Tells a loop's tempo. Neither call is for the audio thread. */
#pragma once

#include "core/sample/analysis/hits.h"

/* In seconds. The length of a longer file says nothing of its tempo. */
#define LONGEST_LOOP 66.0

/* Both are NaN where there is no telling. */
typedef struct {
    double bpm, beats;
} Tempo;

#define NO_TEMPO ((Tempo){NAN, NAN})

/* From the file's tags, or else its name. */
Tempo tempoStated(const Sample *sample);

/* Takes the file to be a whole number of beats, and finds the number that its hits fit best. */
Tempo tempoOfHits(const Sample *sample, const Hits *hits);
