#include <math.h>

#include "core/base/memory.h"
#include "tests/support/render.h"
#include "tests/support/test.h"
#include "tests/support/tones.h"

static void assertSineOf(Signal lfo, double hz, double cyclesAtStart) {
    for (int i = 0; i < lfo.frames; i++) {
        ck_assert_double_eq_tol(lfo.at[i], sin(2 * M_PI * (cyclesAtStart + hz * i / TEST_RATE)),
                                1e-5);
    }
}

TEST(lfoRunsFreeFromItsPhase) {
    assertSineOf(renderMono(0.1, "transport:pause() connect(Lfo{ freq = 7, phase = -0.25 }, out)"),
                 7, -0.25);
}

TEST(lfoEdgesLandOnTheirFrames) {
    const char *const rates[] = {"freq = 20", "beats = 0.1"};
    for (int r = 0; r < COUNT_OF(rates); r++) {
        Signal square =
            renderMono(0.5, "connect(Lfo{ wave = 'square', width = 0.25, %s }, out)", rates[r]);
        for (int i = 0; i < square.frames; i++) {
            ck_assert_float_eq(square.at[i], i % 2400 < 600 ? 1 : -1);
        }
    }
}

TEST(lfoFollowsSeeksWithoutAClick) {
    Signal lfo = renderMono(0.3, "connect(Lfo{ beats = 1 }, out)\n"
                                 "at(0.1, function() transport:seek(0.7) end) at(0.105, function() "
                                 "transport:seek(8.25) end)");
    ck_assert_double_lt(largestStep(lfo), 0.005);
    assertSineOf(between(lfo, 0.205, 0.3), 2, 0.45);
}

TEST(lfoChangesBeatsAndWaveWithoutAClick) {
    Signal lfo = renderMono(
        0.3, "local lfo = Lfo{ beats = 1, wave = 'saw' } connect(lfo, out)\n"
             "at(0.05, function() lfo.wave = 'sine' end) at(0.1, function() lfo.beats = 0.25 end)");
    ck_assert_double_lt(largestStep(lfo), 0.005);
    assertSineOf(between(lfo, 0.125, 0.3), 8, 0);
}

TEST(lfoFollowsTempoAndPausesWithTheTransport) {
    Signal lfo = renderMono(
        0.3,
        "connect(Lfo{ beats = 1 }, out)\n"
        "at(0.1, function() transport.bpm = 240 end) at(0.2, function() transport:pause() end)");
    assertSineOf(between(lfo, 0.1, 0.2), 4, 0.2);
    assertSineOf(between(lfo, 0.2, 0.3), 0, 0.6);
}

TEST(lfoRestartsOnItsResetGate) {
    Signal lfo = renderMono(0.2, "local lfo = Lfo{ freq = 3 } connect(lfo, out)\n"
                                 "connect(Lfo{ wave = 'square', freq = 10 }, lfo:port('reset'))");
    assertSineOf(between(lfo, 0.1, 0.2), 3, 0);
}
