#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(headMarkOpensOnEveryLap) {
    Signal out = channelOf(renderGolden("head_mark", 1, 0.1), 0);
    for (int i = 0; i < out.frames; i++) {
        ck_assert_float_eq(out.at[i], i % 1920 >= 480 && i % 1920 < 720 ? 1.0F : 0.0F);
    }
}
