/* The last seconds of an input, in a ring, and where a grain may read them. A grain never meets
 * the write head: it neither catches up with it nor is overtaken from behind. */
#pragma once

#include "core/sample/sample.h"

/* Zeroed, it is at the start of an empty ring. */
typedef struct {
    int64_t written;  /* frames in all */
    int64_t frozenAt; /* what `written` was when the freeze began */
    int64_t neededTo; /* the engine's frame up to which a grain counts on the writing to go on */
    int64_t present;  /* where the first frame of the latest block went */
    int dip;          /* frames into the fade that hides the joint which a freeze leaves */
    bool frozen;
} LiveInput;

/* A grain's wishes, in frames. */
typedef struct {
    double delay;          /* of its start, into the latest block */
    double behind, offset; /* its distance from the write head, and a random change to that */
    double length, speed;  /* a negative speed reads the same stretch from its far end */
} LiveGrain;

/* [control] */
Sample *liveRingCreate(double sampleRate);

/* The rest are [audio]. `frame` is the engine's count at the start of the block. */

/* False once a freeze has brought the writing to rest. */
bool liveInputWrite(LiveInput *input, Sample *ring, const float *const sides[2], int frames,
                    int64_t frame, bool freeze);

void liveInputClear(LiveInput *input, Sample *ring);

/* The longest that a grain of this speed can be. */
double liveLongestGrain(const Sample *ring, double speed);

/* The earliest frame of the ring that the grain reads. It may lie on any lap. */
double liveInputPlace(LiveInput *input, const Sample *ring, LiveGrain grain, int64_t frame);
