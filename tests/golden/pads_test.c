#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(padsGolden) {
    Signal out = channelOf(renderGolden("pads", 2, 0.2), 0);
    ck_assert_double_eq_tol(amplitudeAt(between(out, 0, 0.12), 500), 0.5, 1e-4);
    ck_assert_double_eq_tol(amplitudeAt(between(out, 0, 0.12), 2000), 0.25, 1e-4);
    ck_assert_double_eq_tol(amplitudeAt(between(out, 0.13, 0.2), 3000), 0.25, 1e-4);
    ck_assert_double_lt(amplitudeAt(between(out, 0.13, 0.2), 750), 1e-5);
}
