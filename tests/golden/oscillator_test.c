#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(oscillatorGolden) {
    Signal saw = channelOf(renderGolden("oscillator", 1, 0.1), 0);
    for (int harmonic = 1; harmonic <= 20; harmonic++) {
        ck_assert_double_eq_tol(amplitudeAt(saw, 440.0 * harmonic), 0.5 * 2 / (M_PI * harmonic),
                                1e-4);
    }
}
