#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(sampleSfxGolden) {
    Signal out = channelOf(renderGolden("sample_sfx", 2, 0.21), 0);
    ck_assert_double_eq(peakOf(between(out, 0, 0.01)), 0);
    const double hz[] = {1000, 2000, 4000, 1000};
    for (int hit = 0; hit < 4; hit++) {
        Signal part = between(out, 0.01 + 0.05 * hit, 0.06 + 0.05 * hit);
        ck_assert_double_eq_tol(amplitudeAt(part, hz[hit]), 0.25, 1e-4);
    }
}
