#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(vcaGolden) {
    /* (0.5 + 0.4 sin a) sin b has side bands of 0.2. */
    Signal tremolo = channelOf(renderGolden("vca", 1, 0.1), 0);
    ck_assert_double_eq_tol(amplitudeAt(tremolo, 2000), 0.5, 1e-5);
    ck_assert_double_eq_tol(amplitudeAt(tremolo, 1800), 0.2, 1e-5);
    ck_assert_double_eq_tol(amplitudeAt(tremolo, 2200), 0.2, 1e-5);
}
