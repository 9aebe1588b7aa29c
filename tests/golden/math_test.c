#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(mathGolden) {
    /* The product of two sines is their sum and difference, at half the size. */
    Signal out = channelOf(renderGolden("math", 1, 0.1), 0);
    ck_assert_double_eq_tol(amplitudeAt(out, 1000), 0.25, 1e-5);
    ck_assert_double_eq_tol(amplitudeAt(out, 2000), 0.25, 1e-5);
    ck_assert_double_lt(amplitudeAt(out, 1500), 1e-6);
    ck_assert_double_eq_tol(meanOf(out), 0.25, 1e-5);
}
