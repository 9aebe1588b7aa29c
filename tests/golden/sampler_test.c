#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(samplerPlaysByTidalsControls) {
    Audio audio = renderGolden("sampler", 2, 0.2);
    Signal left = channelOf(audio, 0);
    Signal right = channelOf(audio, 1);

    ck_assert_double_eq_tol(amplitudeAt(between(left, 0.005, 0.045), 2000), 0.5, 1e-3);
    ck_assert_double_eq(peakOf(between(left, 0.05, 0.11)), 0);

    ck_assert_double_eq(peakOf(between(right, 0, 0.06)), 0);
    ck_assert_double_eq_tol(amplitudeAt(between(right, 0.062, 0.098), 1000), 0.5 * 0.4 / 16, 1e-4);

    Signal saw = between(left, 0.11, 0.14);
    ck_assert_double_eq_tol(frequencyOf(between(saw, 0.005, 0.028)), 440, 1);
    ck_assert_double_eq_tol(rmsOf(between(left, 0.15, 0.18)) / rmsOf(saw), 0.5, 1e-3);
}
