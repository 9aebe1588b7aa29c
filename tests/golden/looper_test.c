#include "tests/support/render.h"
#include "tests/support/test.h"

/* A bar is 0.1 s, so the second is recorded and the third plays it, up to the seam's fade. */
TEST(looperGolden) {
    Signal out = channelOf(renderGolden("looper", 2, 0.3), 0);
    ck_assert_double_eq(peakOf(between(out, 0, 0.2)), 0);
    for (int i = 9600 + 256; i < out.frames - 512; i++) {
        ck_assert_double_eq_tol(out.at[i], (i - 4800.0) / TEST_RATE, 1e-7);
    }
}
