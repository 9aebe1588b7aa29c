#include "core/graph/audio/send.h"

#include <string.h>

#include "core/dsp/lanes.h"
#include "core/graph/audio/step.h"

/* Writes the cable's gain on each frame from `frame`. */
INLINE void fadeGains(const CableState *cable, int64_t frame, float *restrict gains, int frames) {
    int64_t end = atomic_load_explicit(&cable->fadeEnd, memory_order_relaxed);
    float from = cable->from;
    float to = cable->to;
    float done = (float)(frame - cable->fadeStart);
    float length = (float)(end - cable->fadeStart);
    for (int i = 0; i < frames; i++) {
        float at = done + (float)i;
        gains[i] = at >= length ? to : from + (to - from) * smoothStep(at / length);
    }
}

/* Mono spreads to every channel; channels beyond the sum's wrap round. */
INLINE void sendFrameByFrame(const Send *send, const Slice *slice) {
    int frames = slice->frames;
    float gains[BLOCK_FRAMES];
    if (send->fades) {
        fadeGains(send->cable, slice->frame, gains, frames);
    }
    for (int i = 0; i < frames; i++) {
        gains[i] = (send->fades ? gains[i] : send->gain) * send->scale;
    }
    float *front = send->sum + (send->intoStem ? slice->frame % BLOCK_FRAMES : 0);
    int passes = send->sourceChannels == 1 ? send->sumChannels : send->sourceChannels;
    for (int c = 0; c < passes; c++) {
        const float *restrict source = send->source + laneOffset(send->sourceChannels, c);
        float *restrict sum = front + laneOffset(send->sumChannels, c);
        for (int i = 0; i < frames; i++) {
            sum[i] += source[i] * gains[i];
        }
    }
}

/* In rows, or GCC merges this loop with the one around it and then vectorises neither. */
INLINE void addScaled(float *restrict sum, const float *restrict source, float gain) {
#pragma GCC unroll 4
    for (int row = 0; row < BLOCK_FRAMES; row += LANES) {
#pragma GCC unroll 1
        for (int i = 0; i < LANES; i++) {
            sum[row + i] += source[row + i] * gain;
        }
    }
}

/* The same for steady sends that are alike. Each channel of the sum stays in registers meanwhile,
 * and is done in full even in a short slice, since a fixed length is faster. */
INLINE void sendTogether(const Send *sends, const Send *end) {
    int sourceChannels = sends->sourceChannels;
    int sumChannels = sends->sumChannels;
    for (int c = 0; c < sumChannels; c++) {
        float sum[BLOCK_FRAMES];
        memcpy(sum, sends->sum + c * BLOCK_FRAMES, sizeof sum);
        for (int from = sourceChannels == 1 ? 0 : c; from < sourceChannels; from += sumChannels) {
            for (const Send *send = sends; send < end; send++) {
                const float *source = send->source + from * BLOCK_FRAMES;
                float gain = send->gain * send->scale;
                addScaled(sum, source, gain);
            }
        }
        memcpy(sends->sum + c * BLOCK_FRAMES, sum, sizeof sum);
    }
}

VECTORISED void sendsRun(const Send *sends, const Send *end, const Slice *slice) {
    for (const Send *send = sends; send < end;) {
        int count = minInt(maxInt(send->alike, 1), (int)(end - send));
        if (send->clearsSum && !send->isPosition) {
            memset(send->sum, 0, (size_t)send->sumChannels * BLOCK_FRAMES * sizeof(float));
        }
        if (send->isPosition) {
            memcpy(send->sum, send->source, (size_t)slice->frames * POSITION_FRAME_BYTES);
        } else if (send->alike) {
            sendTogether(send, send + count);
        } else {
            sendFrameByFrame(send, slice);
        }
        send += count;
    }
}

/* A fade begins from wherever the last one has got to, so edits may come at any pace. */
void sendBeginFade(const Send *send, int64_t frame, double sampleRate) {
    CableState *cable = send->cable;
    if (atomic_load(&cable->fadesBegun) == send->fadeNumber) {
        return;
    }
    float reached;
    fadeGains(cable, frame, &reached, 1);
    cable->from = reached;
    cable->to = send->gain;
    cable->fadeStart = frame + (send->waits ? (int64_t)(LEAD_IN_SECONDS * sampleRate) : 0);
    atomic_store(&cable->fadeEnd, cable->fadeStart + (int64_t)(CABLE_FADE_SECONDS * sampleRate));
    atomic_store(&cable->fadesBegun, send->fadeNumber);
}
