/* Runs a plan. This is the loop that every frame goes through, so it is built for each vector
 * width, and its loops cover a whole buffer even in a short slice: a fixed length is faster, and
 * nobody reads past the slice. */
#include <string.h>

#include "core/base/clock.h"
#include "core/graph/step.h"

enum { FLOATS_PER_POSITION = POSITION_FRAME_BYTES / sizeof(float) };

static const uint32_t INFINITY_BITS = 0x7f800000;
static const float RUNAWAY_LEVEL = 8.0F;
static const double RUNAWAY_MEMORY_SECONDS = 1.0;
static const float LOAD_SMOOTHING = 0.05F;
static const float PEAK_FALL = 0.97F;

static float cableGain(const CableState *cable, int64_t frame) {
    int64_t end = atomic_load_explicit(&cable->fadeEnd, memory_order_relaxed);
    if (frame >= end) {
        return cable->to;
    }
    float progress = (float)(frame - cable->fadeStart) / (float)(end - cable->fadeStart);
    return cable->from + (cable->to - cable->from) * smoothStep(progress);
}

INLINE void addScaled(float *restrict sum, const float *restrict source, float gain) {
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        sum[i] += source[i] * gain;
    }
}

/* Mono spreads to every channel; channels beyond the sum's wrap round. */
INLINE int sendPasses(const Send *send) {
    return send->sourceChannels == 1 ? send->sumChannels : send->sourceChannels;
}

static void sendFrameByFrame(const Send *send, const Slice *slice) {
    float gains[BLOCK_FRAMES];
    for (int i = 0; i < slice->frames; i++) {
        float gain = send->fades ? cableGain(send->cable, slice->frame + i) : send->gain;
        gains[i] = gain * send->scale;
    }
    float *front = send->sum + (send->intoStem ? slice->frame % BLOCK_FRAMES : 0);
    for (int c = 0; c < sendPasses(send); c++) {
        const float *source = send->source + laneOffset(send->sourceChannels, c);
        float *sum = front + laneOffset(send->sumChannels, c);
        for (int i = 0; i < slice->frames; i++) {
            sum[i] += source[i] * gains[i];
        }
    }
}

INLINE void runSend(const Send *send, const Slice *slice) {
    if (send->isPosition) {
        memcpy(send->sum, send->source, (size_t)slice->frames * POSITION_FRAME_BYTES);
        return;
    }
    if (send->clearsSum) {
        memset(send->sum, 0, (size_t)send->sumChannels * BLOCK_FRAMES * sizeof(float));
    }
    bool fading = send->fades &&
                  slice->frame < atomic_load_explicit(&send->cable->fadeEnd, memory_order_relaxed);
    if (fading || send->intoStem) {
        sendFrameByFrame(send, slice);
        return;
    }
    float gain = send->gain * send->scale;
    int sourceStride = send->sourceChannels > 1 ? BLOCK_FRAMES : 0;
    for (int c = 0, to = 0, passes = sendPasses(send); c < passes; c++) {
        addScaled(send->sum + to * BLOCK_FRAMES, send->source + c * sourceStride, gain);
        to = to + 1 < send->sumChannels ? to + 1 : 0;
    }
}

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

/* Checks what the step has written, and passes it on. */
INLINE void finishStep(const Step *step, const Slice *slice) {
    uint32_t peak = 0;
    for (int i = 0; i < step->outletCount; i++) {
        const Outlet *outlet = &step->outlets[i];
        uint32_t bits = slice->frames == BLOCK_FRAMES
                            ? peakBits(outlet->samples, outlet->channels, BLOCK_FRAMES)
                            : peakBits(outlet->samples, outlet->channels, slice->frames);
        peak = bits > peak ? bits : peak;
    }
    if (peak >= INFINITY_BITS) {
        containFault(step, slice);
    } else if (slice->measuring) {
        recordPeak(step->instance, floatOfBits(peak));
    }
    for (int i = 0; i < step->sendCount; i++) {
        runSend(&step->sends[i], slice);
    }
    for (int i = 0; i < step->feedbackCount; i++) {
        saveFeedback(step->feedbacks[i], slice);
    }
}

INLINE void modulate(float *restrict values, const float *restrict source, float knob,
                     Modulation modulation) {
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        values[i] =
            clampFloat(knob + source[i] * modulation.amount, modulation.min, modulation.max);
    }
}

/* Readies the lanes of a step that has no event and no moving knob. */
INLINE void beginCalmStep(const Step *step, const Slice *slice) {
    for (int m = 0; m < step->modulationCount; m++) {
        const Modulation *modulation = &step->modulations[m];
        const Param *knob = &step->instance->params[modulation->param];
        for (int at = 0; at < modulation->channels * BLOCK_FRAMES; at += BLOCK_FRAMES) {
            modulate(modulation->values + at, modulation->source + at, knobLevel(knob),
                     *modulation);
        }
        for (int i = 0; i < step->laneCount; i++) {
            bindModulation(&step->lanes[i].modulated[modulation->param], knob, modulation, i, 0);
        }
    }
    for (int i = 0; i < step->laneCount; i++) {
        Lane *lane = &step->lanes[i];
        lane->block.frame = slice->frame;
        lane->block.frames = slice->frames;
        if (step->type->setTimingInfo) {
            step->type->setTimingInfo(lane->state, &slice->transport);
        }
    }
}

INLINE void runBatch(const Step *steps, Slice *slice) {
    const ModuleType *type = steps->type;
    void *states[BATCH_LANES];
    const Block *blocks[BATCH_LANES];
    int count = 0;
    for (const Step *step = steps; step < steps + steps->batchSize; step++) {
        if (step->instance->busy) {
            stepRunBusy(step, slice);
            continue;
        }
        beginCalmStep(step, slice);
        for (int i = 0; i < step->laneCount; i++, count++) {
            states[count] = step->lanes[i].state;
            blocks[count] = &step->lanes[i].block;
        }
    }
    if (type->processBatch && count > 1) {
        type->processBatch(states, blocks, count);
    } else {
        for (int i = 0; i < count; i++) {
            type->processBlock(states[i], blocks[i]);
        }
    }
    for (const Step *step = steps; step < steps + steps->batchSize; step++) {
        finishStep(step, slice);
    }
}

static void recordLoad(const Step *steps, const Slice *slice, double seconds) {
    float share = (float)(seconds * slice->transport.sampleRate / slice->frames / steps->batchSize);
    for (int i = 0; i < steps->batchSize; i++) {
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
        runSend(&feedback->send, slice);
    }
    for (int i = 0; i < plan->stepCount; i += plan->steps[i].batchSize) {
        double started = slice->measuring ? monotonicSeconds() : 0.0;
        runBatch(&plan->steps[i], slice);
        if (slice->measuring) {
            recordLoad(&plan->steps[i], slice, monotonicSeconds() - started);
        }
    }
}

/* A fade begins from wherever the last one has got to, so edits may come at any pace. */
static void beginFade(const Send *send, int64_t frame, double sampleRate) {
    CableState *cable = send->cable;
    if (atomic_load(&cable->fadesBegun) == send->fadeNumber) {
        return;
    }
    cable->from = cableGain(cable, frame);
    cable->to = send->gain;
    cable->fadeStart = frame;
    atomic_store(&cable->fadeEnd, frame + (int64_t)(CABLE_FADE_SECONDS * sampleRate));
    atomic_store(&cable->fadesBegun, send->fadeNumber);
}

void planInstall(Plan *plan, int64_t frame, double sampleRate) {
    for (int i = 0; i < plan->fades.count; i++) {
        beginFade(plan->fades.items[i], frame, sampleRate);
    }
    for (const Step *step = plan->steps; step < plan->steps + plan->stepCount; step++) {
        Instance *instance = step->instance;
        if (instance->runningLanes > 0) {
            /* A new channel carries on from the one that was spread to it until now. */
            for (int lane = instance->runningLanes; lane < step->laneCount; lane++) {
                memcpy(step->lanes[lane].state, step->lanes[0].state, instance->stateSize);
            }
            instance->runningLanes = step->laneCount;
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

void planFlushTails(const Plan *plan) {
    for (const Step *step = plan->steps; step < plan->steps + plan->stepCount; step++) {
        if (step->followsFeedback && step->type->hasTail) {
            resetStep(step);
        }
    }
}
