#include "core/io/device/pump.h"

#include <string.h>

#include "core/base/clock.h"

static const double EPOCH_SMOOTHING_SECONDS = 2.0;
static const double DROPOUT_SECONDS = 0.05;
static const double STEADY_SECONDS = 0.25;

bool pumpClaim(Pump *pump, Runner who) {
    pump->driverCalls += who == RUNNER_DRIVER;
    if (pump->runner != who || atomic_exchange(&pump->claimed, true)) {
        return false;
    }
    if (pump->runner != who) {
        pumpRelease(pump);
        return false;
    }
    if (pump->lastRunner != who) {
        pump->lastRunner = who;
        pump->hush = 1.0F;
        pump->timings = 0;
        pump->longestPeriod = 0;
    }
    return true;
}

void pumpRelease(Pump *pump) {
    pump->claimed = false;
}

/* Callbacks jitter by milliseconds, so their times are averaged. A dropout starts that afresh. */
bool pumpBeginPeriod(Pump *pump, double delay) {
    double sampleRate = pump->engine->options.sampleRate;
    double seconds = maxInt(pump->periodFrames, BLOCK_FRAMES) / sampleRate;
    double served = (double)(pump->engine->frame - pump->framesLeft);
    double offset = monotonicSeconds() - served / sampleRate - pump->epoch;
    bool wasSteady = pump->timings * seconds > STEADY_SECONDS;
    bool ranDry = wasSteady && offset > fmax(DROPOUT_SECONDS, pump->delay) + seconds;
    pump->timings = fabs(offset) > DROPOUT_SECONDS + seconds ? 1 : pump->timings + 1;
    pump->timings = minInt(pump->timings, (int)(EPOCH_SMOOTHING_SECONDS / seconds) + 1);
    pump->epoch = pump->epoch + offset / pump->timings;
    pump->delay += (delay - pump->delay) / pump->timings;
    pump->periodFrames = 0;
    return ranDry;
}

static void deinterleave(float *planes, const float *input, int channels, int frames) {
    for (int c = 0; c < channels; c++) {
        for (int i = 0; i < frames; i++) {
            planes[c * BLOCK_FRAMES + i] = input ? input[i * channels + c] : 0.0F;
        }
    }
}

static void feedInput(Pump *pump, const float *input) {
    Engine *engine = pump->engine;
    Bridge *bridge = pump->bridge;
    double sampleRate = engine->options.sampleRate;
    int roundTrip = pump->roundTripFrames;
    if (pump->file) {
        inputFileFeed(pump->file, engine);
        roundTrip = 0;
    } else if (bridge) {
        double now = pump->epoch + (double)engine->frame / sampleRate;
        double age = bridgeRead(bridge, engine->input.samples, now);
        roundTrip = isnan(age) ? engine->input.roundTripFrames
                               : (int)lround(fmax(age + pump->delay, 0.0) * sampleRate);
    } else if (pump->staggered) {
        roundTrip += roundTrip > 0 ? BLOCK_FRAMES : 0;
        memcpy(engine->input.samples, pump->nextInput, sizeof pump->nextInput);
    } else {
        deinterleave(engine->input.samples, input, engine->input.channels, BLOCK_FRAMES);
    }
    engine->input.roundTripFrames = roundTrip;
}

static void runBlock(Pump *pump, const float *input) {
    Engine *engine = pump->engine;
    int64_t unrecorded = pump->recordsUntil - engine->frame;
    feedInput(pump, input);
    engineProcess(engine);
    if (pump->recording && unrecorded > 0) {
        recordingPush(pump->recording, engine->output, engine->options.channels,
                      unrecorded < BLOCK_FRAMES ? (int)unrecorded : BLOCK_FRAMES);
    }
    pump->framesLeft = BLOCK_FRAMES;
}

static void applyHush(Pump *pump, float *output, int frames) {
    const EngineOptions *options = &pump->engine->options;
    bool hushed = pump->hushed;
    float step = (float)((hushed ? 1.0 : -1.0) / (HUSH_SECONDS * options->sampleRate));
    for (int i = 0; i < frames && (hushed || pump->hush > 0.0F); i++) {
        pump->hush = clampFloat(pump->hush + step, 0.0F, 1.0F);
        for (int c = 0; c < options->channels; c++) {
            output[i * options->channels + c] *= smoothStep(1.0F - pump->hush);
        }
    }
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
    if (output) {
        applyHush(pump, output, frames);
    }
}
