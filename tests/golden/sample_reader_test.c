#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(sampleReaderPlaysAtItsHeadsSpeed) {
    Signal out = channelOf(renderGolden("sample_reader", 1, 0.15), 0);
    ck_assert_double_eq_tol(amplitudeAt(between(out, 0.01, 0.1), 1500.0), 0.25, 1e-4);
    ck_assert_double_lt(largestStep(between(out, 0.01, 0.15)), 0.051);
}
