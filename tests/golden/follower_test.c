#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(followerGolden) {
    Signal out = channelOf(renderGolden("follower", 1, 0.2), 0);
    ck_assert_double_eq_tol(out.at[240], 0.5 * (1 - exp(-1)), 0.005);
    ck_assert_double_eq_tol(meanOf(between(out, 0.05, 0.1)), 0.5, 0.002);
    ck_assert_double_eq_tol(out.at[7200], 0.5 * exp(-1), 0.002);
}
