#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(crushGolden) {
    Signal crushed = channelOf(renderGolden("crush", 1, 0.1), 0);
    for (int i = 0; i < crushed.frames; i++) {
        double held = 0.9 * sin(2 * M_PI * 200 * (i - i % 5) / TEST_RATE);
        ck_assert_double_eq(crushed.at[i], round(held * 8) / 8);
    }
}
