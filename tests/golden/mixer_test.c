#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(mixerGolden) {
    Signal out = channelOf(renderGolden("mixer", 1, 0.1), 0);
    ck_assert_double_eq_tol(amplitudeAt(out, 500), 0.5 * 0.8, 1e-5);
    ck_assert_double_lt(amplitudeAt(out, 1000), 1e-6);
    ck_assert_double_eq_tol(amplitudeAt(out, 1500), 0.25 * 0.8, 1e-5);
}
