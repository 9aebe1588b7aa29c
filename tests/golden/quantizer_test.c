#include <math.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(quantizerGolden) {
    const int scale[] = {57, 60, 62, 64, 67, 69, 72, 74, 76, 79, 81};
    Signal out = channelOf(renderGolden("quantizer", 1, 0.1), 0);
    for (int i = 0, degree = 0; i < out.frames; i++) {
        double pitch = 57 + 24.0 * i / out.frames;
        double border = degree < 10 ? (scale[degree] + scale[degree + 1]) / 2.0 : INFINITY;
        degree += pitch > border;
        if (fabs(pitch - border) > 1e-3) {
            ck_assert_double_eq_tol(out.at[i], 0.01 * scale[degree], 1e-6);
        }
    }
}
