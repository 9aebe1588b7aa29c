#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(notesGolden) {
    Signal out = channelOf(renderGolden("notes", 1, 0.2), 0);
    ck_assert_double_eq_tol(frequencyOf(between(out, 0.005, 0.07)), 880.0, 0.05);
    ck_assert_double_eq_tol(frequencyOf(between(out, 0.105, 0.17)), 1318.51, 0.05);
    ck_assert_double_eq(peakOf(between(out, 0.075, 0.1)), 0.0);
}
