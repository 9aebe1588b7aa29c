#include <math.h>

#include "core/base/memory.h"
#include "tests/support/render.h"
#include "tests/support/test.h"
#include "tests/support/tones.h"

TEST(compressorFollowsItsStaticCurve) {
    /* In and out, in dB: under the knee, at its middle, at its top, and far above. */
    const double points[][2] = {{-30, -30}, {-20, -20.75}, {-16, -19}, {0, -15}};
    for (int p = 0; p < COUNT_OF(points); p++) {
        Signal level =
            renderMono(0.1,
                       "connect(Lfo{ wave = 'square', gain = 10 ^ (%f / 20) }, "
                       "Compressor{ threshold = -20, knee = 8, attack = 0, gain = 2 }, out)",
                       points[p][0]);
        ck_assert_double_eq_tol(decibels(meanOf(level) / 2), points[p][1], 1e-3);
    }
}

TEST(compressorDucksUnderItsSideChainInItsTimes) {
    Signal level = renderMono(
        0.3,
        "local duck = Compressor{ threshold = -20, ratio = 2, attack = 0.002, release = 0.1 }\n"
        "local key = Envelope{ attack = 0, sustain = 1, release = 0 }\n"
        "connect(Lfo{ wave = 'square' }, duck, out) connect(key, duck:port('sidechain'))\n"
        "at(0.05, function() key:gate_on() end)\n"
        "at(0.1, function() assert(math.abs(duck.reduction - 10) < 0.01) key:gate_off() end)");
    ck_assert_double_eq(meanOf(between(level, 0, 0.05)), 1);
    ck_assert_double_eq_tol(decibels(level.at[2400 + 95]), -10 * (1 - exp(-1)), 0.02);
    ck_assert_double_eq_tol(decibels(level.at[4800 + 4800]), -10 * exp(-1), 0.1);
}

TEST(compressorTurnsAllChannelsDownTogether) {
    Audio noise = renderPatch("connect(Noise{ name = 'n', channels = 2 }, out)", 2, 0.02);
    Audio compressed =
        renderPatch("connect(Noise{ name = 'n', channels = 2 }, Compressor{}, out)", 2, 0.02);
    ck_assert_double_lt(rmsOf(channelOf(compressed, 0)), 0.7 * rmsOf(channelOf(noise, 0)));
    for (int i = 0; i < noise.frames; i++) {
        ck_assert_double_eq_tol(channelOf(compressed, 0).at[i] / channelOf(noise, 0).at[i],
                                channelOf(compressed, 1).at[i] / channelOf(noise, 1).at[i], 1e-5);
    }
}
