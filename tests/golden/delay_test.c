#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(delayGolden) {
    Signal out = channelOf(renderGolden("delay", 1, 0.1), 0);
    for (int i = 0; i < out.frames; i++) {
        int repeat = i / 960;
        ck_assert_double_eq(out.at[i], i % 960 == 0 && repeat > 0 ? pow(0.5, repeat - 1) : 0.0);
    }
}
