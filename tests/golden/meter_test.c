#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(meterGolden) {
    Audio audio = renderGolden("meter", 2, 0.1);
    ck_assert_double_eq_tol(amplitudeAt(channelOf(audio, 0), 1000), 0.5, 1e-5);
    ck_assert_double_eq_tol(meanOf(between(channelOf(audio, 1), 0.065, 0.075)), 0.5, 1e-5);
    ck_assert_double_eq_tol(meanOf(between(channelOf(audio, 1), 0.09, 0.1)), 0.5 * M_SQRT1_2, 1e-3);
}
