#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(recorderGolden) {
    Signal played = channelOf(renderGolden("recorder", 1, 0.1), 0);
    Signal take = channelOf(audioRead(scratchPath("golden take.wav")), 0);
    ck_assert_double_eq_tol(amplitudeAt(played, 990), 0.5, 1e-4);
    ck_assert_int_eq(take.frames, TEST_RATE / 20);
    ck_assert_double_eq(largestDifference(between(take, 0, 0.025), between(played, 0, 0.025)), 0);
    ck_assert_double_eq(largestDifference(between(take, 0.025, 0.05), between(played, 0.075, 0.1)),
                        0);
}
