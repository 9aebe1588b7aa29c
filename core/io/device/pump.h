/* Serves a driver's buffers, of any size, from an engine that only ever runs whole blocks. */
#pragma once

#include "core/io/device/bridge.h"
#include "core/io/device/input_file.h"
#include "core/sample/recording.h"

typedef enum { RUNNER_DRIVER, RUNNER_STAND_IN, RUNNER_NONE } Runner;

typedef struct {
    Engine *engine;
    Recording *recording; /* of the output, or NULL */
    int64_t recordsUntil; /* a frame, or NEVER */

    /* What Input modules hear, in place of the input that the driver brings. */
    InputFile *file;
    _Atomic(Bridge *) bridge;

    /* [audio] */
    int framesLeft; /* of the engine's last block */
    bool staggered; /* a buffer has ended inside a block, so the input must be a block late */
    float nextInput[MAX_CHANNELS * BLOCK_FRAMES];
    int periodFrames; /* so far */
    int timings;      /* averaged into the epoch */
    double delay;     /* from computing a period's first frame to hearing it, averaged likewise */
    Runner lastRunner;
    float hush; /* 1 is silence, for the device but not for the recording */

    /* [any] */
    _Atomic double epoch; /* frame n is computed at the monotonic time epoch + n / rate */
    atomic_int longestPeriod;
    atomic_int roundTripFrames; /* to the input that the driver brings */
    atomic_bool hushed;         /* set it to fade the device out, and clear it to fade in */
    _Atomic Runner runner;      /* who may run the engine */
    atomic_bool claimed;
    atomic_uint driverCalls; /* also those that were turned away */
} Pump;

#define HUSH_SECONDS 0.05

/* [audio] Must be won for the calls below, and released after them. So only one thread is ever in
 * the engine, however late a stream that was given up wakes. Whoever loses plays silence. */
bool pumpClaim(Pump *pump, Runner who);
void pumpRelease(Pump *pump);

/* [audio] When the device wakes up, with the seconds until the next frame will be heard. It may
 * then ask for several buffers in a row. Gives whether it wakes so late that it must have run
 * dry, which PipeWire does not report. */
bool pumpBeginPeriod(Pump *pump, double delay);

/* [audio] Both are interleaved, and either may be NULL. */
void pumpRun(Pump *pump, const float *input, float *output, int frames);
