#include "core/base/clock.h"
#include "core/io/device/pump.h"
#include "tests/support/render.h"
#include "tests/support/test.h"

enum { FRAMES = 4096, STEREO = 2 };

/* By how many frames a ramp comes back late, which must be the same for all of it. */
static int delayThrough(const int *buffers, int count) {
    static float input[STEREO * FRAMES];
    static float output[STEREO * FRAMES];
    for (int i = 0; i < STEREO * FRAMES; i++) {
        input[i] = (float)(i + 1);
    }
    Error error;
    SessionOptions options = {.channels = STEREO, .inputChannels = STEREO, .noLimiter = true};
    Session *session = openPatch("connect(Input{}, out)", options, &error);
    sessionAdvance(session, FRAMES, &error);
    Pump pump = {session->engine};
    for (int done = 0, turn = 0; done < FRAMES; turn++) {
        int frames = minInt(buffers[turn % count], FRAMES - done);
        pumpRun(&pump, input + STEREO * done, output + STEREO * done, frames);
        done += frames;
    }
    sessionDestroy(session);
    int late = firstAbove((Signal){output, STEREO * FRAMES}, 0.5);
    int rest = STEREO * FRAMES - late;
    ck_assert_double_eq(largestDifference((Signal){output + late, rest}, (Signal){input, rest}), 0);
    return late / STEREO;
}

TEST(wholeBlocksAddNoDelay) {
    ck_assert_int_eq(delayThrough((int[]){64, 256, 1024}, 3), 0);
}

TEST(anyOtherBuffersAddOneBlock) {
    ck_assert_int_eq(delayThrough((int[]){1}, 1), BLOCK_FRAMES);
    ck_assert_int_eq(delayThrough((int[]){100, 28, 441, 64, 3}, 5), BLOCK_FRAMES);
}

TEST(onlyTheRunnerGetsInAndOnlyOnce) {
    Pump pump = {.runner = RUNNER_DRIVER};
    ck_assert(!pumpClaim(&pump, RUNNER_STAND_IN));
    ck_assert(pumpClaim(&pump, RUNNER_DRIVER));
    ck_assert(!pumpClaim(&pump, RUNNER_DRIVER));
    pump.runner = RUNNER_STAND_IN;
    ck_assert(!pumpClaim(&pump, RUNNER_STAND_IN));
    pumpRelease(&pump);
    ck_assert(!pumpClaim(&pump, RUNNER_DRIVER));
    ck_assert(pumpClaim(&pump, RUNNER_STAND_IN));
}

TEST(theRoundTripIncludesThePumpsOwnDelay) {
    Pump pump = {engineCreate((EngineOptions){.sampleRate = TEST_RATE, .channels = STEREO})};
    pump.roundTripFrames = 500;
    pumpRun(&pump, NULL, NULL, BLOCK_FRAMES);
    ck_assert_int_eq(pump.engine->input.roundTripFrames, 500);
    pumpRun(&pump, NULL, NULL, 100);
    ck_assert_int_eq(pump.engine->input.roundTripFrames, 500 + BLOCK_FRAMES);
    engineDestroy(pump.engine);
}

TEST(wakingLaterThanTheDeviceLastsIsADropout) {
    Pump pump = {engineCreate((EngineOptions){.sampleRate = TEST_RATE, .channels = STEREO})};
    for (int lasts = 0; lasts <= 1000; lasts += 1000) {
        pump.timings = 1000;
        pump.delay = lasts;
        pump.epoch = monotonicSeconds() - 0.1;
        ck_assert_int_eq(pumpBeginPeriod(&pump, lasts), lasts == 0);
    }
    engineDestroy(pump.engine);
}

TEST(aPeriodIsAllTheBuffersInARow) {
    Pump pump = {engineCreate((EngineOptions){.sampleRate = TEST_RATE, .channels = STEREO})};
    double before = monotonicSeconds();
    pumpBeginPeriod(&pump, 0.0);
    ck_assert(pump.epoch >= before - 1e-6 && pump.epoch <= monotonicSeconds() + 1e-6);
    pumpRun(&pump, NULL, NULL, 1024);
    pumpRun(&pump, NULL, NULL, 1024);
    pumpBeginPeriod(&pump, 0.0);
    pumpRun(&pump, NULL, NULL, 1024);
    ck_assert_int_eq(pump.longestPeriod, 2048);
    engineDestroy(pump.engine);
}
