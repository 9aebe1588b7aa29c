/* Serves a driver's buffers, of any size, from an engine that only ever runs whole blocks. */
#pragma once

#include "core/graph/audio/engine.h"
#include "core/sample/recording.h"

typedef struct {
    Engine *engine;
    Recording *recording; /* of the output, or NULL */
    int64_t recordsUntil; /* a frame, or NEVER */

    /* [audio] */
    int framesLeft; /* of the engine's last block */
    bool staggered; /* a buffer has ended inside a block, so the input must be a block late */
    float nextInput[MAX_CHANNELS * BLOCK_FRAMES];
    int periodFrames; /* so far */
    int timings;      /* averaged into the epoch */

    /* [any] */
    _Atomic double epoch; /* frame n is computed at the monotonic time epoch + n / rate */
    atomic_int longestPeriod;
} Pump;

/* [audio] When the device wakes up. It may then ask for several buffers in a row. */
void pumpBeginPeriod(Pump *pump);

/* [audio] Both are interleaved, and either may be NULL. */
void pumpRun(Pump *pump, const float *input, float *output, int frames);
