#include "core/dsp/dsp.h"
#include "core/dsp/effects/limiter.h"
#include "tests/support/audio.h"
#include "tests/support/test.h"

/* Two seconds of 100 Hz, at one amplitude and then another. */
static Audio sineAt(double first, double second) {
    Audio audio = audioCreate(1, 2 * TEST_RATE);
    for (int i = 0; i < audio.frames; i++) {
        audio.samples[i] = (float)((i < TEST_RATE ? first : second) * sin(TWO_PI * i / 480));
    }
    return audio;
}

static Signal limited(Audio audio) {
    Limiter limiter;
    limiterInit(&limiter, TEST_RATE);
    for (int i = 0; i < audio.frames; i += BLOCK_FRAMES) {
        limiterProcess(&limiter, audio.samples + i, 1, BLOCK_FRAMES);
    }
    return channelOf(audio, 0);
}

TEST(fullScaleIsUntouched) {
    ck_assert_double_eq(largestDifference(limited(sineAt(1, 1)), channelOf(sineAt(1, 1), 0)), 0);
}

TEST(aLoudToneIsTurnedDownAndNotClipped) {
    Signal out = limited(sineAt(4, 4));
    ck_assert_double_eq(peakOf(out), 1);
    ck_assert_double_lt(decibels(amplitudeAt(between(out, 1, 2), 300)), -100);
}

TEST(itLetsGoWithinHalfASecondOfAnyLevel) {
    Signal out = limited(sineAt(1e38, 0.5));
    Signal untouched = channelOf(sineAt(0, 0.5), 0);
    ck_assert_double_le(peakOf(out), 1);
    ck_assert_double_eq(largestDifference(between(out, 1.5, 2), between(untouched, 1.5, 2)), 0);
}
