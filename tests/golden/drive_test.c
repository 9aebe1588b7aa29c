#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(driveGolden) {
    enum { DELAY = 31 };
    Signal driven = channelOf(renderGolden("drive", 1, 0.1), 0);
    for (int i = 4 * DELAY; i < driven.frames; i++) {
        double clean = sin(2 * M_PI * 200 * (i - DELAY) / TEST_RATE);
        ck_assert_double_eq_tol(driven.at[i], 0.5 * (0.75 * tanh(3 * clean) + 0.25 * clean), 1e-4);
    }
}
