#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(envelopeGolden) {
    Signal level = channelOf(renderGolden("envelope", 1, 0.1), 0);
    ck_assert_int_eq(firstAbove(level, 0), 480);
    ck_assert_double_eq_tol(level.at[480 + 239], 0.5, 1e-6);
    ck_assert_double_eq(level.at[480 + 479], 1);
    double halfway = (exp(-2.5) - exp(-5)) / (1 - exp(-5));
    ck_assert_double_eq_tol(level.at[960 + 479], 0.5 + 0.5 * halfway, 1e-5);
    ck_assert_double_eq(meanOf(between(level, 0.04, 0.06)), 0.5);
    ck_assert_double_gt(level.at[4320 - 2], 0);
    ck_assert_double_eq(peakOf(between(level, 0.09, 0.1)), 0);
}
