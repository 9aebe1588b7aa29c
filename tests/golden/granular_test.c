#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(granularGolden) {
    Signal out = channelOf(renderGolden("granular", 2, 0.12), 0);
    for (int i = 0; i < out.frames; i++) {
        int age = i % 2400;
        double hann = age < 960 ? 0.5 - 0.5 * cos(TWO_PI * age / 960) : 0.0;
        ck_assert_double_eq_tol(out.at[i], hann * (0.25 + 2.0 * age / TEST_RATE), 1e-5);
    }
}
