#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(euclidGolden) {
    const char cinquillo[] = "x.xx.xx.";
    Signal out = channelOf(renderGolden("euclid", 1, 0.2), 0);
    for (int i = 0; i < out.frames; i++) {
        ck_assert_int_eq(out.at[i], cinquillo[i / 600 % 8] == 'x' && i % 600 < 300);
    }
}
