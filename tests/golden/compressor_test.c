#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(compressorGolden) {
    /* 20 dB over the threshold comes out as 5. */
    Signal settled = between(channelOf(renderGolden("compressor", 1, 0.1), 0), 0.05, 0.1);
    ck_assert_double_eq_tol(decibels(amplitudeAt(settled, 1000)), -15, 0.05);
}
