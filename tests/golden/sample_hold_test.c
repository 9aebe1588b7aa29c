#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(sampleHoldGolden) {
    Signal out = channelOf(renderGolden("sample_hold", 1, 0.1), 0);
    for (int i = 0; i < out.frames; i++) {
        ck_assert_double_eq_tol(out.at[i], sin(2 * M_PI * 10 * (i - i % 480) / TEST_RATE), 1e-5);
    }
}
