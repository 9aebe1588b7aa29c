#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(chorusGolden) {
    Audio audio = renderGolden("chorus", 2, 0.2);
    for (int i = 960; i < audio.frames; i++) {
        double t = (double)i / TEST_RATE;
        for (int side = 0; side < 2; side++) {
            double delay = 0.01 + 0.001 * sin(2 * M_PI * (5 * t + 0.25 * side));
            ck_assert_double_eq_tol(channelOf(audio, side).at[i],
                                    0.5 * sin(2 * M_PI * 1000 * (t - delay)), 1e-4);
        }
    }
}
