#include "core/io/device/pump.h"

#include <string.h>

#include "core/base/clock.h"

static const double EPOCH_SMOOTHING_SECONDS = 2.0;
static const double DROPOUT_SECONDS = 0.05;

/* Callbacks jitter by milliseconds, so their times are averaged. A dropout starts that afresh. */
void pumpBeginPeriod(Pump *pump) {
    double sampleRate = pump->engine->options.sampleRate;
    double seconds = maxInt(pump->periodFrames, BLOCK_FRAMES) / sampleRate;
    double served = (double)(pump->engine->frame - pump->framesLeft);
    double offset = monotonicSeconds() - served / sampleRate - pump->epoch;
    pump->timings = fabs(offset) > DROPOUT_SECONDS + seconds ? 1 : pump->timings + 1;
    pump->timings = minInt(pump->timings, (int)(EPOCH_SMOOTHING_SECONDS / seconds) + 1);
    pump->epoch = pump->epoch + offset / pump->timings;
    pump->periodFrames = 0;
}

static void deinterleave(float *planes, const float *input, int channels, int frames) {
    for (int c = 0; input && c < channels; c++) {
        for (int i = 0; i < frames; i++) {
            planes[c * BLOCK_FRAMES + i] = input[i * channels + c];
        }
    }
}

static void runBlock(Pump *pump, const float *input) {
    Engine *engine = pump->engine;
    int64_t unrecorded = pump->recordsUntil - engine->frame;
    if (pump->staggered) {
        memcpy(engine->input.samples, pump->nextInput, sizeof pump->nextInput);
    } else {
        deinterleave(engine->input.samples, input, engine->input.channels, BLOCK_FRAMES);
    }
    engineProcess(engine);
    if (pump->recording && unrecorded > 0) {
        recordingPush(pump->recording, engine->output, engine->options.channels,
                      unrecorded < BLOCK_FRAMES ? (int)unrecorded : BLOCK_FRAMES);
    }
    pump->framesLeft = BLOCK_FRAMES;
}

void pumpRun(Pump *pump, const float *input, float *output, int frames) {
    const Engine *engine = pump->engine;
    pump->periodFrames += frames;
    pump->longestPeriod = maxInt(pump->longestPeriod, pump->periodFrames);
    pump->staggered = pump->staggered || frames % BLOCK_FRAMES != 0;
    for (int done = 0; done < frames;) {
        const float *heard = input ? input + done * engine->input.channels : NULL;
        if (pump->framesLeft == 0) {
            runBlock(pump, heard);
        }
        int start = BLOCK_FRAMES - pump->framesLeft;
        int count = minInt(pump->framesLeft, frames - done);
        if (pump->staggered) {
            deinterleave(pump->nextInput + start, heard, engine->input.channels, count);
        }
        if (output) {
            engineInterleave(engine, start, count, output + done * engine->options.channels);
        }
        pump->framesLeft -= count;
        done += count;
    }
}
