#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(sampleLoaderMultipliesSpeedAndPitch) {
    Signal out = channelOf(renderGolden("sample_loader", 1, 0.2), 0);
    ck_assert_double_eq_tol(frequencyOf(between(out, 0.0, 0.06)), 750.0, 0.1);
    ck_assert_double_eq_tol(frequencyOf(between(out, 0.162, 0.19)), 1500.0, 25.0);
    ck_assert_double_eq_tol(amplitudeAt(between(out, 0.0, 0.06), 750.0), 0.5, 1e-4);
}
