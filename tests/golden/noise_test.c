#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(noiseGolden) {
    /* An even spread from -1 to 1 has a power of a third. */
    Signal white = channelOf(renderGolden("noise", 1, 0.1), 0);
    ck_assert_double_eq_tol(rmsOf(white), sqrt(1.0 / 3.0), 0.015);
    ck_assert_double_eq_tol(meanOf(white), 0, 0.035);
    ck_assert_double_le(peakOf(white), 1);
}
