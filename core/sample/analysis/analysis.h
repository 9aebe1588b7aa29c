/* What listening to a sample tells: its hits and its tempo. It is worked out once, when first
 * asked for, and lasts as long as the sample. */
#pragma once

#include "core/sample/analysis/hits.h"
#include "core/sample/analysis/tempo.h"

typedef struct {
    Hits hits;
    Tempo tempo; /* of the hits, whatever the file says of itself */
} Analysis;

/* How many seconds the control thread may wait for the analysis of a loop; it does not wait for a
 * long file's. A render's patience is infinite: it does the work itself, whatever the length. */
typedef double Patience;

/* [control] For a script that has asked and has no use for a nil, and for a sound about to play. */
Patience patienceOfQuestion(bool offline);
Patience patienceOfSound(bool offline);

/* [control] Has a thread analyse the sample. NULL if that is not done in time. */
const Analysis *sampleAnalyse(Sample *sample, Patience patience);

/* [control] From the tags, else the name, else the analysis. */
Tempo sampleDetectTempo(Sample *sample, Patience patience);

/* [any] NULL until it is done. */
const Analysis *sampleAnalysis(const Sample *sample);

/* [any] What sampleDetectTempo() has come to; false if that is still to be known. */
bool sampleTempo(const Sample *sample, Tempo *tempo);
