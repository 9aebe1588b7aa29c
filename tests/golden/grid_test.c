#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(gridGolden) {
    Signal out = channelOf(renderGolden("grid", 2, 0.15), 0);
    const int step = 2400;
    for (int i = 0; i < out.frames; i++) {
        double first = 0.5 * (1 - exp(-fmin(i + 1, step) / 288));
        double since = fmax(i + 1 - step, 0);
        double second = 0.25 * (1 - exp(-since / 288)) * sin(TWO_PI * 2000 * i / TEST_RATE);
        /* The sinc filter feels the second file's start for a few frames. */
        ck_assert_double_eq_tol(out.at[i], first * exp(-since / 576) + second, 1e-4);
    }
}
