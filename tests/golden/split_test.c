#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(splitGolden) {
    Signal out = channelOf(renderGolden("split", 1, 0.1), 0);
    ck_assert_double_eq_tol(amplitudeAt(out, 1000), 0.5, 1e-5);
    ck_assert_double_lt(amplitudeAt(out, 500) + amplitudeAt(out, 1500), 1e-6);
}
