#include <math.h>

#include "core/base/memory.h"
#include "tests/support/render.h"
#include "tests/support/test.h"
#include "tests/support/tones.h"

TEST(driveKeepsAliasesDown) {
    const struct {
        const char *curve;
        double limit;
    } cases[] = {{"soft", -100}, {"hard", -65}, {"fold", -100}};
    for (int c = 0; c < COUNT_OF(cases); c++) {
        Signal driven = renderMono(
            0.11, "connect(Oscillator{ freq = 2637 }, Drive{ curve = '%s', drive = 8 }, out)",
            cases[c].curve);
        ck_assert_double_lt(worstAlias(between(driven, 0.01, 0.11), 2637, 20000), cases[c].limit);
    }
}

TEST(driveFoldHasBesselHarmonics) {
    Signal folded =
        renderMono(0.11, "connect(Oscillator{}, Drive{ curve = 'fold', drive = 9 }, out)");
    for (int k = 1; k <= 11; k += 2) {
        ck_assert_double_eq_tol(amplitudeAt(between(folded, 0.01, 0.11), 440.0 * k),
                                2 * fabs(jn(k, 9)), 1e-3);
    }
}

TEST(driveChangesCurveWithoutAClick) {
    Signal level = renderMono(
        0.1, "local drive = Drive{ curve = 'hard' } connect(Lfo{ wave = 'square' }, drive, out)\n"
             "at(0.05, function() drive.curve = 'fold' end)");
    ck_assert_double_eq_tol(meanOf(between(level, 0.01, 0.05)), 1, 1e-4);
    ck_assert_double_eq_tol(meanOf(between(level, 0.07, 0.1)), sin(4), 1e-4);
    ck_assert_double_lt(largestStep(between(level, 0.01, 0.1)), 0.005);
}

TEST(oversampledDriveStaysCleanAtThirty) {
    const char *const curves[] = {"soft", "hard", "fold"};
    const char *patch = "connect(Oscillator{ freq = 4111 }, "
                        "Drive{ curve = '%s', drive = 30, mix = 0.9, oversample = %s }, out)";
    for (int c = 0; c < COUNT_OF(curves); c++) {
        Signal fine = between(renderMono(0.11, patch, curves[c], "true"), 0.01, 0.11);
        Signal plain = between(renderMono(0.11, patch, curves[c], "false"), 0.01, 0.11);
        ck_assert_double_lt(worstAlias(fine, 4111, 20000), -80);
        ck_assert_double_eq_tol(amplitudeAt(fine, 4111), amplitudeAt(plain, 4111), 0.01);
    }
}
