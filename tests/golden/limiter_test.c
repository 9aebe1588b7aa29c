#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(limiterGolden) {
    /* From its first peak on, it is a pure sine at the ceiling, a quarter of a cycle late. */
    Signal limited = channelOf(renderGolden("limiter", 1, 0.1), 0);
    ck_assert_double_le(peakOf(limited), 1);
    for (int i = TEST_RATE / 100; i < limited.frames; i++) {
        ck_assert_double_eq_tol(limited.at[i], -cos(2 * M_PI * 50 * i / TEST_RATE), 1e-5);
    }
}
