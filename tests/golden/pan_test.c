#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(panGolden) {
    Audio audio = renderGolden("pan", 2, 0.1);
    for (int i = 0; i < audio.frames; i++) {
        double angle = (1 + sin(2 * M_PI * 10 * i / TEST_RATE)) * M_PI / 4;
        ck_assert_double_eq_tol(channelOf(audio, 0).at[i], 0.5 * cos(angle), 1e-5);
        ck_assert_double_eq_tol(channelOf(audio, 1).at[i], 0.5 * sin(angle), 1e-5);
    }
}
