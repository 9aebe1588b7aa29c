#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(clockGolden) {
    /* Steps of 1200 frames, swung to 1800 and 600. */
    Signal out = channelOf(renderGolden("clock", 1, 0.1), 0);
    for (int i = 0; i < out.frames; i++) {
        int inPair = i % 2400;
        ck_assert_int_eq(out.at[i], inPair < 450 || (inPair >= 1800 && inPair < 1950));
    }
}
