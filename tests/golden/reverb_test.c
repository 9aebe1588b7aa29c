#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(reverbGolden) {
    Audio room = renderGolden("reverb", 2, 0.2);
    for (int side = 0; side < 2; side++) {
        Signal out = channelOf(room, side);
        ck_assert_double_eq(peakOf(between(out, 0, 0.01)), 0);
        /* A third of the decay time is a third of 60 dB. */
        double fall = rmsOf(between(out, 0.15, 0.2)) / rmsOf(between(out, 0.05, 0.1));
        ck_assert_double_eq_tol(decibels(fall), -20, 1);
    }
}
