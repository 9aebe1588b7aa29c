#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(lfoGolden) {
    Signal triangle = channelOf(renderGolden("lfo", 1, 0.1), 0);
    for (int i = 0; i < triangle.frames; i++) {
        double expected = asin(sin(2 * M_PI * 20 * i / TEST_RATE)) * 2 / M_PI;
        ck_assert_double_eq_tol(triangle.at[i], expected, 1e-5);
    }
}
