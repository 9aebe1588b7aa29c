/* Tells a loop's tempo. Only tempoToSync() is for the audio thread. */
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

/* The BPM at which a loop never drifts: a stated one is bent to a length that is all but whole. */
double tempoToSync(const Sample *sample, Tempo tempo);

/* Takes the file to be a whole number of beats, and finds the number that its hits fit best. */
Tempo tempoOfHits(const Sample *sample, const Hits *hits);
