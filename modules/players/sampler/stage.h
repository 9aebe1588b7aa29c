/* What a Sampler keeps on the audio thread: its voices, orbits and buses. */
#pragma once

#include "core/voice/pool.h"
#include "modules/players/sampler/hit.h"

typedef struct {
    VoicePool *pool;
    bool limitsOrbits;
    Glide buses[BUSES];
    Orbit orbits[ORBITS];
} Stage;

/* [control] A pool for stageUsePool: a new reference to `last` if that has room enough. */
VoicePool *stagePoolFor(int voices, VoicePool *last, double sampleRate);

/* [control] */
void stageInit(Stage *stage, const Host *host);
void stageDestroy(Stage *stage);

/* The rest are [audio]. */

/* Moves the voices that are playing into `pool`, and fades out the oldest beyond `voices`. */
void stageUsePool(Stage *stage, VoicePool *pool, int voices);

/* Releases the voices in the hit's cut group. */
void stageCut(Stage *stage, const Hit *hit, int offset);

void stageStart(Stage *stage, const Hit *hit, int offset, const Moment *now);

/* Fades out every voice and turns the orbits' effects off. */
void stagePanic(Stage *stage, int offset, const Moment *now);

/* Fades out the voices that a part's keys began. */
void stageSilencePart(Stage *stage, int part, int offset, const Moment *now);

/* Falls silent at once. */
void stageClear(Stage *stage);

/* Plays the voices into their orbits. */
void stagePlay(Stage *stage, Interpolation interpolation, const Moment *now);
