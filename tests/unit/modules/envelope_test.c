#include <math.h>

#include "core/base/memory.h"
#include "tests/support/render.h"
#include "tests/support/test.h"
#include "tests/support/tones.h"

#define STRAIGHT_ENVELOPE                                                                          \
    "local envelope = Envelope{ attack = 0.01, decay = 0.01, sustain = 0.5, release = 0.01, "      \
    "curve = 0 } connect(envelope, out)\n"

/* On the last frame before that time. */
static double levelBy(Signal envelope, double seconds) {
    return envelope.at[lround(seconds * TEST_RATE) - 1];
}

TEST(envelopeFollowsItsGateInput) {
    Signal level =
        renderMono(0.2, STRAIGHT_ENVELOPE "connect(Lfo{ wave = 'square', freq = 10 }, envelope)");
    const double points[][2] = {{0.005, 0.5},  {0.01, 1}, {0.015, 0.75}, {0.05, 0.5},
                                {0.055, 0.25}, {0.06, 0}, {0.1, 0},      {0.11, 1}};
    for (int i = 0; i < COUNT_OF(points); i++) {
        ck_assert_double_eq_tol(levelBy(level, points[i][0]), points[i][1], 1e-6);
    }
}

TEST(envelopeTriggerPlaysThroughWithoutSustaining) {
    Signal level = renderMono(0.05, STRAIGHT_ENVELOPE "envelope:trigger()");
    ck_assert_double_eq(levelBy(level, 0.02), 0.5);
    ck_assert_double_eq(peakOf(between(level, 0.03, 0.05)), 0);
}

TEST(envelopeOneShotIgnoresTheGatesLength) {
    Signal triggered = renderMono(0.1, STRAIGHT_ENVELOPE "envelope:trigger()");
    const double widths[] = {0.01, 0.9};
    for (int i = 0; i < COUNT_OF(widths); i++) {
        Signal gated = renderMono(
            0.1,
            STRAIGHT_ENVELOPE "envelope.one_shot = true\n"
                              "connect(Lfo{ wave = 'square', freq = 10, width = %f }, envelope)",
            widths[i]);
        ck_assert_double_eq(largestDifference(gated, triggered), 0);
    }
}

TEST(envelopeRetriggersFromWhereItIs) {
    Signal level =
        renderMono(0.1, STRAIGHT_ENVELOPE
                   "envelope:gate_on()\n"
                   "connect(Lfo{ wave = 'square', freq = 20 }, envelope:port('retrigger'))");
    ck_assert_double_eq_tol(levelBy(level, 0.055), 0.75, 1e-6);
    ck_assert_double_eq(levelBy(level, 0.06), 1);
    ck_assert_double_eq(levelBy(level, 0.1), 0.5);
    ck_assert_double_lt(largestStep(level), 1.01 / 480);
}

TEST(envelopeWithNoAttackPeaksOnTheTriggersFrame) {
    Signal level =
        renderMono(0.05, "local drum = Envelope{ attack = 0, decay = 0.02, sustain = 0 }\n"
                         "connect(drum, out) at(101 / 48000, function() drum:trigger() end)");
    ck_assert_int_eq(firstAbove(level, 0), 101);
    ck_assert_float_eq(level.at[101], 1);
    ck_assert_double_eq(peakOf(between(level, 0.023, 0.05)), 0);
}
