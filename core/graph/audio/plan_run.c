/* Runs a plan, a batch of steps at a time. This is the loop that every frame goes through, so it is
 * built for each vector width, and its loops cover a whole buffer even in a short slice: a fixed
 * length is faster, and nobody reads past the slice. */
#include <string.h>

#include "core/base/clock.h"
#include "core/dsp/lanes.h"
#include "core/graph/audio/send.h"
#include "core/graph/audio/step.h"

enum { FLOATS_PER_POSITION = POSITION_FRAME_BYTES / sizeof(float) };

static const uint32_t INFINITY_BITS = 0x7f800000;
static const float RUNAWAY_LEVEL = 8.0F;
static const double RUNAWAY_MEMORY_SECONDS = 1.0;
static const float LOAD_SMOOTHING = 0.05F;
static const float PEAK_FALL = 0.97F;

/* The bits of the largest magnitude. As integers they sort infinity and NaN above every number. */
INLINE uint32_t peakBits(const float *samples, int channels, int frames) {
    uint32_t peak = 0;
    for (int c = 0; c < channels; c++) {
        for (int i = 0; i < frames; i++) {
            uint32_t bits;
            memcpy(&bits, &samples[c * BLOCK_FRAMES + i], sizeof bits);
            bits &= INT32_MAX;
            peak = bits > peak ? bits : peak;
        }
    }
    return peak;
}

static float floatOfBits(uint32_t bits) {
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static void copyFeedback(const Send *send, float *to, int toFrame, const float *from, int fromFrame,
                         int frames) {
    int floats = send->isPosition ? FLOATS_PER_POSITION : 1;
    for (int c = 0; c < (send->isPosition ? 1 : send->sourceChannels); c++) {
        memcpy(to + c * BLOCK_FRAMES + toFrame * floats,
               from + c * BLOCK_FRAMES + fromFrame * floats,
               (size_t)(frames * floats) * sizeof(float));
    }
}

static void saveFeedback(const Feedback *feedback, const Slice *slice) {
    const Send *send = &feedback->send;
    int offset = (int)(slice->frame % BLOCK_FRAMES);
    copyFeedback(send, send->cable->late, offset, feedback->source, 0, slice->frames);
    if (send->isPosition) {
        return;
    }
    float peak = floatOfBits(peakBits(feedback->source, send->sourceChannels, slice->frames));
    if (peak > RUNAWAY_LEVEL) {
        send->cable->hotUntil =
            slice->frame + (int64_t)(RUNAWAY_MEMORY_SECONDS * slice->transport.sampleRate);
    }
}

static void resetStep(const Step *step) {
    for (int lane = 0; lane < step->laneCount; lane++) {
        instanceResetLane(step->instance, step->lanes[lane].state);
    }
}

static void containFault(const Step *step, const Slice *slice) {
    for (int o = 0; o < step->outletCount; o++) {
        const Outlet *outlet = &step->outlets[o];
        for (int i = 0; i < outlet->channels * BLOCK_FRAMES; i++) {
            outlet->samples[i] = isfinite(outlet->samples[i]) ? outlet->samples[i] : 0.0F;
        }
    }
    resetStep(step);
    if (!atomic_exchange(&step->instance->faulted, true)) {
        atomic_fetch_add(slice->faults, 1);
    }
}

static void recordPeak(Instance *instance, float peak) {
    float fallen = PEAK_FALL * atomic_load_explicit(&instance->peak, memory_order_relaxed);
    atomic_store_explicit(&instance->peak, fmaxf(peak, fallen), memory_order_relaxed);
}

static void inspectOutlets(const Step *step, const Slice *slice) {
    uint32_t peak = 0;
    for (int i = 0; i < step->outletCount; i++) {
        const Outlet *outlet = &step->outlets[i];
        uint32_t bits = peakBits(outlet->samples, outlet->channels, slice->frames);
        peak = bits > peak ? bits : peak;
    }
    if (peak >= INFINITY_BITS) {
        containFault(step, slice);
    } else if (slice->measuring) {
        recordPeak(step->instance, floatOfBits(peak));
    }
}

/* A quick look at all that some steps have written: a sum is finite only if every term is. It is
 * kept a vector wide until the end, since folding a vector costs more than filling it. Something
 * stale beyond a short slice can only raise a false alarm. */
INLINE bool outletsAddUp(const Step *steps, const Step *end) {
    _Static_assert(BLOCK_FRAMES == 4 * LANES, "a buffer is summed in quarters");
    float sums[LANES] = {0};
    for (const Outlet *outlet = steps->outlets; outlet < end->outlets; outlet++) {
        const float *at = outlet->samples;
        for (int c = 0; c < outlet->channels; c++, at += BLOCK_FRAMES) {
#pragma GCC unroll 1
            for (int i = 0; i < LANES; i++) {
                sums[i] += (at[i] + at[i + LANES]) + (at[i + 2 * LANES] + at[i + 3 * LANES]);
            }
        }
    }
    return peakBits(sums, 1, LANES) < INFINITY_BITS;
}

/* Checks what the steps have written, and passes it on. */
INLINE void finishSteps(const Step *steps, const Step *end, const Slice *slice) {
    if (slice->measuring || !outletsAddUp(steps, end)) {
        for (const Step *step = steps; step < end; step++) {
            inspectOutlets(step, slice);
        }
    }
    if (steps->sends < end->sends) {
        sendsRun(steps->sends, end->sends, slice);
    }
    for (Feedback **feedback = steps->feedbacks; feedback < end->feedbacks; feedback++) {
        saveFeedback(*feedback, slice);
    }
}

INLINE void modulate(float *restrict values, const float *restrict source, float knob,
                     Modulation modulation) {
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        values[i] =
            clampFloat(knob + source[i] * modulation.amount, modulation.min, modulation.max);
    }
}

/* Readies the lanes of steps that have no event and no moving knob. */
INLINE void beginCalmSteps(const Step *steps, const Step *end, const Slice *slice) {
    for (const Modulation *next = steps->modulations; next < end->modulations; next++) {
        const Modulation modulation = *next;
        const Param knob = *modulation.knob;
        for (int at = 0; at < modulation.channels * BLOCK_FRAMES; at += BLOCK_FRAMES) {
            modulate(modulation.values + at, modulation.source + at, knobLevel(&knob), modulation);
        }
        for (int i = 0; i < modulation.laneCount; i++) {
            Param *param = &modulation.lanes[i].modulated[modulation.param];
            bindModulation(param, &knob, &modulation, i, 0);
        }
    }
    int64_t frame = slice->frame;
    int frames = slice->frames;
    for (Lane *lane = steps->lanes, *last = end->lanes; lane < last; lane++) {
        lane->block.frame = frame;
        lane->block.frames = frames;
    }
}

INLINE void processLanes(const ModuleType *type, void *const *states, const Block *const *blocks,
                         int count, const Slice *slice) {
    if (type->setTimingInfo) {
        for (int i = 0; i < count; i++) {
            type->setTimingInfo(states[i], &slice->transport);
        }
    }
    if (type->processBatch && count > 1) {
        type->processBatch(states, blocks, count);
    } else {
        for (int i = 0; i < count; i++) {
            type->processBlock(states[i], blocks[i]);
        }
    }
}

/* The busy steps run by themselves, and the others still side by side. */
INLINE void processAroundBusySteps(const Step *steps, const Step *end, Slice *slice) {
    void *states[BATCH_LANES];
    const Block *blocks[BATCH_LANES];
    int count = 0;
    for (const Step *step = steps; step < end; step++) {
        if (step->instance->busy) {
            stepRunBusy(step, slice);
            continue;
        }
        beginCalmSteps(step, step + 1, slice);
        for (int i = 0; i < step->laneCount; i++, count++) {
            states[count] = step->states[i];
            blocks[count] = step->blocks[i];
        }
    }
    processLanes(steps->type, states, blocks, count, slice);
}

/* Runs steps of one type that don't feed one another. */
INLINE void runSteps(const Step *steps, const Step *end, Slice *slice) {
    const Step *firstBusy = steps;
    while (firstBusy < end && !firstBusy->instance->busy) {
        firstBusy++;
    }
    if (firstBusy < end) {
        processAroundBusySteps(steps, end, slice);
    } else {
        beginCalmSteps(steps, end, slice);
        int count = (int)(end->lanes - steps->lanes);
        processLanes(steps->type, steps->states, steps->blocks, count, slice);
    }
    finishSteps(steps, end, slice);
}

static void recordLoad(const Step *steps, int count, const Slice *slice, double seconds) {
    float share = (float)(seconds * slice->transport.sampleRate / slice->frames / count);
    for (int i = 0; i < count; i++) {
        _Atomic float *load = &steps[i].instance->load;
        float old = atomic_load_explicit(load, memory_order_relaxed);
        atomic_store_explicit(load, old + LOAD_SMOOTHING * (share - old), memory_order_relaxed);
    }
}

VECTORISED void planRun(const Plan *plan, Slice *slice) {
    for (int i = 0; i < plan->feedbackCount; i++) {
        const Feedback *feedback = &plan->feedbacks[i];
        copyFeedback(&feedback->send, feedback->staging, 0, feedback->send.cable->late,
                     (int)(slice->frame % BLOCK_FRAMES), slice->frames);
        sendsRun(&feedback->send, &feedback->send + 1, slice);
    }
    for (int i = 0; i < plan->stepCount;) {
        const Step *steps = &plan->steps[i];
        /* Each module gets a load of its own, unless its work is shared with others. */
        int count = slice->measuring && !steps->type->processBatch ? 1 : steps->batchSize;
        double started = slice->measuring ? monotonicSeconds() : 0.0;
        runSteps(steps, steps + count, slice);
        if (slice->measuring) {
            recordLoad(steps, count, slice, monotonicSeconds() - started);
        }
        i += count;
    }
}

/* A new channel carries on from the one that was spread to it until now. Beside several it had no
 * signal, so there a memory starts empty. */
static void addLanes(const Step *step, double sampleRate) {
    Instance *instance = step->instance;
    for (int lane = instance->runningLanes; lane < step->laneCount; lane++) {
        if (instance->runningLanes > 1 && needsLeadIn(step->type)) {
            instanceResetLane(instance, step->lanes[lane].state);
            instanceLeadIn(instance, lane, sampleRate);
        } else {
            memcpy(step->lanes[lane].state, step->lanes[0].state, instance->stateSize);
            instance->leadInLeft[lane] = instance->leadInLeft[0];
        }
    }
    instance->runningLanes = step->laneCount;
}

void planInstall(Plan *plan, int64_t frame, double sampleRate) {
    for (int i = 0; i < plan->fades.count; i++) {
        sendBeginFade(plan->fades.items[i], frame, sampleRate);
    }
    for (const Step *step = plan->steps; step < plan->steps + plan->stepCount; step++) {
        if (step->instance->runningLanes > 0) {
            addLanes(step, sampleRate);
        }
        stepRefresh(step);
    }
}

bool planIsRunningAway(const Plan *plan, int64_t frame) {
    for (int i = 0; i < plan->feedbackCount; i++) {
        if (plan->feedbacks[i].send.cable->hotUntil > frame) {
            return true;
        }
    }
    return false;
}

void planFlushTails(const Plan *plan, double sampleRate) {
    for (const Step *step = plan->steps; step < plan->steps + plan->stepCount; step++) {
        if (step->followsFeedback && step->type->hasTail) {
            resetStep(step);
            for (int lane = 0; lane < step->laneCount; lane++) {
                instanceLeadIn(step->instance, lane, sampleRate);
            }
        }
    }
}
