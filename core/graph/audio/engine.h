/* The audio thread's side of the graph. Every driver pulls it one block at a time, so the sound
 * cannot depend on a device's buffer. */
#pragma once

#include "core/dsp/effects/limiter.h"
#include "core/graph/audio/live_source.h"
#include "core/graph/audio/plan.h"

typedef struct {
    double sampleRate;
    int channels, inputChannels;
    bool limiter;
    bool measuresLoad;
} EngineOptions;

typedef struct {
    EngineOptions options;
    CommandQueue commands;

    /* [audio] */
    DeviceInput input; /* the driver fills it before each block */
    float output[MAX_CHANNELS * BLOCK_FRAMES];
    Plan *plan;
    LiveSource *sources;
    Transport transport;
    unsigned jumpsTold;
    int64_t flushFrame;
    float level;
    Limiter limiter;
    Slice slice;

    /* [any] */
    _Atomic int64_t frame;            /* how many are finished */
    _Atomic float peak[MAX_CHANNELS]; /* before the limiter, since it was last set to 0 */
    _Atomic float load;               /* the share of real time that blocks take */
    atomic_uint lateCommands;
    atomic_uint underruns; /* counted by the driver */
    atomic_uint faults;    /* remarks, and modules that have put out a non-finite sample */
    atomic_bool fadingOut; /* set it to fade out for good */
    atomic_bool fadedOut;
} Engine;

/* [control] */
Engine *engineCreate(EngineOptions options);
void engineDestroy(Engine *engine);

/* [audio] Leaves the next block in engine->output, channel after channel. */
void engineProcess(Engine *engine);

/* [audio] Copies frames of that block, from `start` on, with their channels interleaved. */
void engineInterleave(const Engine *engine, int start, int frames, float *interleaved);
