#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(mergeGolden) {
    Audio audio = renderGolden("merge", 2, 0.1);
    ck_assert_double_eq_tol(amplitudeAt(channelOf(audio, 0), 500), 0.5, 1e-5);
    ck_assert_double_lt(amplitudeAt(channelOf(audio, 0), 1500), 1e-6);
    ck_assert_double_eq_tol(amplitudeAt(channelOf(audio, 1), 1500), 0.5, 1e-5);
    ck_assert_double_lt(amplitudeAt(channelOf(audio, 1), 500), 1e-6);
}
