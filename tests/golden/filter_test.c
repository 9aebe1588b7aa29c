#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(filterGolden) {
    /* The third harmonic of the square lies on the cutoff, where the gain is q. */
    Signal settled = between(channelOf(renderGolden("filter", 1, 0.1), 0), 0.02, 0.1);
    ck_assert_double_eq_tol(amplitudeAt(settled, 1500), 4 * 0.25 * 4 / (3 * M_PI), 1e-4);
}
