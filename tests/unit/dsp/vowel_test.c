#include "core/dsp/filters/vowel.h"
#include "tests/support/audio.h"
#include "tests/support/test.h"

static double gainAt(const char *vowel, double hz) {
    Audio audio = audioCreate(1, 150 * BLOCK_FRAMES);
    for (int i = 0; i < audio.frames; i++) {
        audio.samples[i] = (float)sin(TWO_PI * hz * i / TEST_RATE);
    }
    VowelFilter filter = {0};
    for (int at = 0; at < audio.frames; at += BLOCK_FRAMES) {
        vowelRun(&filter, vowelNamed(vowel), 0, TEST_RATE, audio.samples + at, BLOCK_FRAMES);
    }
    return decibels(amplitudeAt(between(channelOf(audio, 0), 0.1, 0.2), hz));
}

TEST(vowelsPeakAtTheirFirstFormant) {
    ck_assert_double_eq_tol(gainAt("a", 660), 14, 0.3);
    ck_assert_double_eq_tol(gainAt("i", 270), 14, 0.3);
    ck_assert_double_lt(gainAt("a", 270), 0);
    ck_assert_double_lt(gainAt("i", 660), 0);
}

TEST(onlyTheFiveVowelsHaveNumbers) {
    ck_assert_int_eq(vowelNamed("u"), 4);
    ck_assert_int_eq(vowelNamed(""), NO_VOWEL);
    ck_assert_int_eq(vowelNamed("y"), NO_VOWEL);
    ck_assert_int_eq(vowelNamed("ae"), NO_VOWEL);
}
