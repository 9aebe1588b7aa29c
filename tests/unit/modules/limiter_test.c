#include <math.h>
#include <stdio.h>

#include "tests/support/render.h"
#include "tests/support/test.h"
#include "tests/support/tones.h"

enum { LATENCY = 240 };

TEST(limiterOnlyDelaysWhatIsUnderItsCeiling) {
    Signal plain = renderMono(0.05, "connect(Noise{ name = 'n' }, out)");
    Signal limited = renderMono(
        0.05, "local l = Limiter{} connect(Noise{ name = 'n' }, l, out)\n"
              "at(0.04, function() assert(l.latency == 0.005 and l.reduction == 0) end)");
    for (int i = LATENCY; i < limited.frames; i++) {
        ck_assert_float_eq(limited.at[i], plain.at[i - LATENCY]);
    }
}

/* A clipped sample would show as a gain that jumps, or that differs between the channels. */
TEST(limiterHoldsBurstsUnderItsCeilingWithOneSmoothGain) {
    const char *patch =
        "local noise = Noise{ name = 'n', channels = 2, gain = 0.2 }\n"
        "connect(Lfo{ wave = 'square', freq = 13, width = 0.01 }, noise:port('gain'), { amount = "
        "10 })\n"
        "connect(Lfo{ wave = 'square', freq = 0 }, noise:port('gain'), { amount = 10 })\n";
    char lua[1024];
    snprintf(lua, sizeof lua, "%s connect(noise, out)", patch);
    Audio plain = renderPatch(lua, 2, 0.3);
    snprintf(lua, sizeof lua, "%s connect(noise, Limiter{ ceiling = 0.5, release = 0.001 }, out)",
             patch);
    Audio limited = renderPatch(lua, 2, 0.3);
    double last = NAN;
    for (int i = LATENCY; i < limited.frames; i++) {
        double gain = channelOf(limited, 0).at[i] / channelOf(plain, 0).at[i - LATENCY];
        ck_assert_double_eq_tol(channelOf(limited, 1).at[i],
                                gain * channelOf(plain, 1).at[i - LATENCY], 1e-5);
        ck_assert(!(fabs(gain - last) > 2.0 / LATENCY));
        last = gain;
    }
    double peak = fmax(peakOf(channelOf(limited, 0)), peakOf(channelOf(limited, 1)));
    ck_assert_double_le(peak, 0.5);
    ck_assert_double_gt(peak, 0.499);
}

TEST(limiterReportsItsReductionAndLetsGoAfterItsHold) {
    Signal level = renderMono(
        0.3,
        "local l = Limiter{ drive = 4 } local gate = Lfo{ wave = 'square', freq = 1, width = 0.1 "
        "}\n"
        "connect(gate, l, { amount = 0.1875 }) connect(Lfo{ wave = 'square', freq = 0 }, l, { "
        "amount = 0.3125 })\n"
        "connect(l, out) at(0.09, function() assert(math.abs(l.reduction - 6.0206) < 0.001) end)");
    ck_assert_double_eq_tol(meanOf(between(level, 0.01, 0.1)), 1, 1e-6);
    ck_assert_double_eq_tol(meanOf(between(level, 0.11, 0.13)), 0.25, 1e-6);
    /* A release after the hold of 35 ms and the middle of the smoothing. */
    ck_assert_double_eq_tol(level.at[(int)(0.2375 * TEST_RATE)], 0.5 * (1 - 0.5 * exp(-1)), 1e-3);
}
