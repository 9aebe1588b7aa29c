#include "core/io/osc/osc_clock.h"

#include <math.h>

#include "tests/support/audio.h"
#include "tests/support/test.h"

enum { READINGS_PER_SECOND = 8, STEP_FRAMES = TEST_RATE / READINGS_PER_SECOND };

/* A minute before NTP's time wraps, so that every test crosses that. */
static OscTime timeOfReading(int reading) {
    return ((OscTime)-60 << 32) + ((OscTime)reading << 32) / READINGS_PER_SECOND;
}

static double follow(OscClock *clock, int reading, double frame) {
    oscClockFollow(clock, timeOfReading(reading), frame, TEST_RATE);
    return oscClockFrame(clock, timeOfReading(reading), TEST_RATE);
}

static double noise(int reading) {
    return 0.008 * TEST_RATE * sin((double)reading * reading);
}

TEST(noisyReadingsLeaveTheSpacingExact) {
    OscClock clock = {0};
    for (int i = 0; i < 1000; i++) {
        ck_assert_double_eq_tol(follow(&clock, i, i * STEP_FRAMES + noise(i)), i * STEP_FRAMES,
                                1e-3);
    }
}

TEST(aDriftingCardIsFollowedAllNightWithoutAStep) {
    for (int sign = -1; sign <= 1; sign += 2) {
        OscClock clock = {0};
        double before = -STEP_FRAMES;
        double worstError = 0.0;
        double worstStep = 0.0;
        for (int i = 0; i < 8 * 3600 * READINGS_PER_SECOND; i++) {
            double truth = (double)i * STEP_FRAMES * (1.0 + sign * 100e-6);
            double frame = follow(&clock, i, truth + noise(i));
            worstError = fmax(worstError, fabs(frame - truth));
            worstStep = fmax(worstStep, fabs(frame - before - STEP_FRAMES));
            before = frame;
        }
        ck_assert_double_lt(worstError, 0.011 * TEST_RATE);
        ck_assert_double_lt(worstStep, 2.0);
    }
}

TEST(aLateCallbackIsRiddenOutAndADropoutIsFollowed) {
    enum { LOST_FRAMES = TEST_RATE / 10, HICCUP = 3, DROPOUT = 10, SETTLED = 20 };
    OscClock clock = {0};
    for (int i = 0; i < DROPOUT; i++) {
        double frame = follow(&clock, i, i * STEP_FRAMES - (i == HICCUP ? LOST_FRAMES : 0));
        ck_assert_double_eq_tol(frame, i * STEP_FRAMES, 2.0);
    }
    double error = NAN;
    for (int i = DROPOUT; i < SETTLED; i++) {
        double truth = i * STEP_FRAMES - LOST_FRAMES;
        error = follow(&clock, i, truth) - truth;
    }
    ck_assert_double_eq_tol(error, 0.0, 1e-3);
}

TEST(aStepThatWouldMakeEventsLateIsTakenAtOnce) {
    OscClock clock = {0};
    follow(&clock, 0, 0.0);
    ck_assert_double_eq(follow(&clock, 1, TEST_RATE), TEST_RATE);
}
