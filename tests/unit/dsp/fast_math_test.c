#include "core/dsp/fast_math.h"
#include "tests/support/test.h"

enum { POINTS = 20000 };

TEST(fastMathKeepsItsStatedErrors) {
    double sine = 0;
    double angle = 0;
    double power = 0;
    double tangent = 0;
    for (int i = 0; i <= POINTS; i++) {
        float unit = (float)i / POINTS;
        float wide = 40 * unit - 20;
        Fraction fraction = tanFraction(unit * 1.568F);
        sine = fmax(sine, fabs(quarterSine(unit) - sin(unit * M_PI_2)));
        angle = fmax(angle, fabs(atan2((double)fraction.over, fraction.under) - unit * 1.568));
        power = fmax(power, fabs(fastExp2(wide) / exp2((double)wide) - 1));
        tangent = fmax(tangent, fabs(fastTanh(wide) - tanh((double)wide)));
    }
    ck_assert_double_lt(sine, 3e-7);
    ck_assert_double_lt(angle, 2e-5);
    ck_assert_double_lt(power, 2e-7);
    ck_assert_double_lt(tangent, 3e-7);
}

TEST(fastMathStaysFiniteAtTheExtremes) {
    ck_assert_float_eq(fastExp2(-3), 0.125F);
    ck_assert_float_eq(fastExp2(INFINITY), 0x1p126F);
    ck_assert_float_eq(fastTanh(1e30F), 1);
    ck_assert_float_eq(fastTanh(-1e30F), -1);
}
