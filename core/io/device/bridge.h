/* Carries sound from an input to an engine that runs by another clock. A lock-free ring is read a
 * little faster or slower, so that the sound keeps one age. Where that cannot be, because either
 * side has stalled, it fades out and starts afresh. Times are those of monotonicSeconds(). */
#pragma once

#include "core/dsp/dsp.h"

typedef struct Bridge Bridge;

typedef struct {
    int channels;
    double inputRate, outputRate;
    double periodSeconds; /* the writer's and the reader's together */
} BridgeOptions;

/* [not audio] Free it with free(). */
Bridge *bridgeCreate(BridgeOptions options);

/* [any] For a new stream: forgets how unsteady the last one was. */
void bridgeExpectStream(Bridge *bridge);

/* [any] Fades out now, and plays nothing of what has arrived so far. */
void bridgeDiscard(Bridge *bridge);

/* [input] Interleaved frames, the first of which was captured `delay` seconds ago. Channels that
 * the input lacks repeat those that it has. */
void bridgeWrite(Bridge *bridge, const float *input, int channels, int frames, double now,
                 double delay);

/* [audio] Fills one block, channel after channel. `now` must be free of jitter. Gives how long ago
 * the first frame was captured, or NaN for silence. */
double bridgeRead(Bridge *bridge, float *block, double now);
