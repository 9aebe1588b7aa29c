#include "core/graph/audio/engine.h"

#include <string.h>

#include "core/base/clock.h"
#include "core/dsp/denormals.h"

/* Reading the clock around every module costs more than a small module does. A prime, so that
 * work which comes every 2^n blocks is neither always seen nor never. */
enum { BLOCKS_PER_MEASUREMENT = 17 };

static const double FADE_OUT_SECONDS = 0.05;
static const float LOAD_SMOOTHING = 0.002F;

Engine *engineCreate(EngineOptions options) {
    Engine *engine = allocateForAudio(sizeof *engine);
    engine->options = options;
    engine->input.channels = options.inputChannels;
    engine->transport = transportCreate(options.sampleRate);
    engine->flushFrame = NEVER;
    engine->level = 1.0F;
    engine->slice.faults = &engine->faults;
    limiterInit(&engine->limiter, options.sampleRate);
    return engine;
}

void engineDestroy(Engine *engine) {
    queueClear(&engine->commands);
    liveSourcesRelease(engine->sources);
    release(engine->plan);
    free(engine);
}

static void swapPlan(Engine *engine, Plan *plan, int64_t frame) {
    double sampleRate = engine->options.sampleRate;
    if (plan->unplugs && engine->plan && planIsRunningAway(engine->plan, frame)) {
        double longestFade = LEAD_IN_SECONDS + CABLE_FADE_SECONDS;
        engine->flushFrame = frame + (int64_t)(longestFade * sampleRate) + BLOCK_FRAMES;
    }
    release(engine->plan);
    engine->plan = retain(plan);
    planInstall(plan, frame, sampleRate);
}

/* Hands out the commands that are due before `end`. Gives the frame where the slice must stop:
 * `end`, or that of a later command to the engine itself. */
static int64_t takeCommands(Engine *engine, int64_t now, int64_t end) {
    Command *command;
    while ((command = queuePeek(&engine->commands)) && command->frame < end) {
        if (command->instance) {
            instanceEnqueue(command->instance, command);
        } else if (command->frame > now) {
            return command->frame;
        } else if (command->kind == COMMAND_PLAN) {
            swapPlan(engine, command->object, now);
        } else if (command->kind == COMMAND_ORDER) {
            if (!liveSourcesObey(&engine->sources, command->object, now)) {
                return now + 1;
            }
        } else {
            engine->transport = ((const TransportUpdate *)command->object)->transport;
        }
        if (command->frame < now) {
            atomic_fetch_add_explicit(&engine->lateCommands, 1, memory_order_relaxed);
        }
        queuePop(&engine->commands);
    }
    return end;
}

/* Gives the frame where the slice ended. */
static int64_t runSlice(Engine *engine, int64_t now, int64_t blockEnd) {
    Slice *slice = &engine->slice;
    int64_t end = takeCommands(engine, now, blockEnd);
    slice->transport = transportAdvance(&engine->transport, now);
    slice->beatsElapsed = transportBeatsElapsed(&engine->transport, now);
    slice->transport.jumped = engine->transport.jumps != engine->jumpsTold;
    engine->jumpsTold = engine->transport.jumps;
    int64_t wrap = transportWrapFrame(&engine->transport);
    slice->frame = now;
    slice->frames = (int)((wrap < end ? wrap : end) - now);
    liveSourcesBeginSlice(engine->sources, now, now + slice->frames);
    if (engine->plan) {
        planRun(engine->plan, slice);
        for (int c = 0; c < engine->options.channels; c++) {
            memcpy(engine->output + c * BLOCK_FRAMES + now % BLOCK_FRAMES,
                   engine->plan->master + c * BLOCK_FRAMES, (size_t)slice->frames * sizeof(float));
        }
    }
    liveSourcesEndSlice(engine->sources);
    return now + slice->frames;
}

static void recordPeaks(Engine *engine) {
    for (int c = 0; c < engine->options.channels; c++) {
        float peak = atomic_load_explicit(&engine->peak[c], memory_order_relaxed);
        for (int i = 0; i < BLOCK_FRAMES; i++) {
            float size = fabsf(engine->output[c * BLOCK_FRAMES + i]);
            peak = size > peak ? size : peak;
        }
        atomic_store_explicit(&engine->peak[c], peak, memory_order_relaxed);
    }
}

static void recordLoad(Engine *engine, double seconds) {
    float share = (float)(seconds * engine->options.sampleRate / BLOCK_FRAMES);
    float old = atomic_load_explicit(&engine->load, memory_order_relaxed);
    atomic_store_explicit(&engine->load, old + LOAD_SMOOTHING * (share - old),
                          memory_order_relaxed);
}

static void fadeOut(Engine *engine) {
    float step = (float)(1.0 / (FADE_OUT_SECONDS * engine->options.sampleRate));
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        engine->level = fmaxf(engine->level - step, 0.0F);
        for (int c = 0; c < engine->options.channels; c++) {
            engine->output[c * BLOCK_FRAMES + i] *= smoothStep(engine->level);
        }
    }
    atomic_store(&engine->fadedOut, engine->level == 0.0F);
}

void engineProcess(Engine *engine) {
    uint64_t callersMode = denormalsFlush();
    bool measures = engine->options.measuresLoad;
    double started = measures ? monotonicSeconds() : 0.0;
    int64_t start = atomic_load_explicit(&engine->frame, memory_order_relaxed);
    int64_t end = start + BLOCK_FRAMES;

    if (start >= engine->flushFrame) {
        planFlushTails(engine->plan, engine->options.sampleRate);
        engine->flushFrame = NEVER;
    }
    engine->slice.measuring = measures && start / BLOCK_FRAMES % BLOCKS_PER_MEASUREMENT == 0;
    for (int64_t now = start; now < end;) {
        now = runSlice(engine, now, end);
    }
    queueEndBlock(&engine->commands);

    if (measures) {
        recordPeaks(engine);
        recordLoad(engine, monotonicSeconds() - started);
    }
    if (engine->options.limiter) {
        limiterProcess(&engine->limiter, engine->output, engine->options.channels, BLOCK_FRAMES);
    }
    if (atomic_load_explicit(&engine->fadingOut, memory_order_relaxed)) {
        fadeOut(engine);
    }
    atomic_store_explicit(&engine->frame, end, memory_order_release);
    denormalsRestore(callersMode);
}

void engineInterleave(const Engine *engine, int start, int frames, float *interleaved) {
    interleaveBlock(engine->output + start, engine->options.channels, frames, interleaved);
}
