/* Makes room for triggered grains. Unlike those of `density` they come unannounced, when the grains
 * that they will overlap already have their gains, so the whole cloud is turned down for them. */
#pragma once

#include "core/dsp/dsp.h"

/* Zeroed is ready. Times are the engine's frames. */
typedef struct {
    int64_t triggeredUntil, soundsUntil;
    double cut, wantedCut; /* one less the cloud's gain */
    float gains[BLOCK_FRAMES];
    int framesDone; /* of `gains` */
} Crowd;

/* All [audio]. */

/* Notes a new grain. */
void crowdAdd(Crowd *crowd, int64_t end, bool triggered);

/* From `frame` of the present block, which is `now`, the cloud's gain heads for `gain`. */
void crowdSetGain(Crowd *crowd, double gain, int frame, int64_t now, double sampleRate);

/* Ends the block, by scaling a stereo output. */
void crowdApply(Crowd *crowd, float *out, int frames, double sampleRate);
