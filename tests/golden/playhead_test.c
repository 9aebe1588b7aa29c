#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(playheadRunsRoundItsRange) {
    Signal out = channelOf(renderGolden("playhead", 1, 0.1), 0);
    for (int i = 0; i < out.frames; i++) {
        ck_assert_double_eq_tol(out.at[i], 0.5 + 2.0 * (i % 2400) / TEST_RATE, 1e-7);
    }
}
