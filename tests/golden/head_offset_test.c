#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(headOffsetRunsAheadAndWraps) {
    Signal out = channelOf(renderGolden("head_offset", 1, 0.1), 0);
    ck_assert_double_eq_tol(out.at[0], 0.275, 1e-7);
    ck_assert_double_eq_tol(out.at[TEST_RATE / 20], 0.225, 1e-7);
}
