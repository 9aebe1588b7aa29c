#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(slewGolden) {
    Signal out = channelOf(renderGolden("slew", 1, 0.15), 0);
    for (int i = 0; i < 2400; i++) {
        double seconds = (i + 1.0) / TEST_RATE;
        ck_assert_double_eq_tol(out.at[2400 + i], 1 - exp(-seconds / 0.002), 1e-6);
        ck_assert_double_eq_tol(out.at[4800 + i], exp(-seconds / 0.01), 1e-6);
    }
}
