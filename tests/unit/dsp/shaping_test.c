#include "core/dsp/effects/shaping.h"
#include "tests/support/test.h"

TEST(shapeRunsFromCleanToSquare) {
    ck_assert_float_eq(shapeSample(0.25F, shapeHardness(0)), 0.25F);
    ck_assert_float_eq_tol(shapeSample(-0.25F, shapeHardness(0.5F)), -0.5F, 1e-6);
    ck_assert_float_eq_tol(shapeSample(0.01F, shapeHardness(1)), 1, 1e-4);
}

TEST(crushRoundsToTheNearestLevel) {
    ck_assert_float_eq(crushSample(0.3F, crushQuantum(3)), 0.25F);
    ck_assert_float_eq(crushSample(-0.4F, crushQuantum(3)), -0.5F);
}

TEST(coarseHoldsForAFractionalNumberOfFrames) {
    const float expected[] = {0, 0, 0, 3, 3, 5, 5, 5, 8, 8, 10};
    Coarse coarse = {0};
    for (int i = 0; i <= 10; i++) {
        ck_assert_float_eq(coarseSample(&coarse, (float)i, 2.5F), expected[i]);
    }
}
