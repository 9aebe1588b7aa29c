#include <math.h>

#include "core/base/memory.h"
#include "tests/support/render.h"
#include "tests/support/test.h"

/* What a module or a port makes of a constant. */
static double resultOf(const char *module, const char *port, double input) {
    char *patch = formatText("m = %s connect(Math{ offset = %g }, m) connect(m:port('%s'), out)",
                             module, input, port);
    return renderLeft(freedAtExit(patch), 0.001).at[0];
}

TEST(mathModes) {
    const struct {
        const char *mode;
        double result;
    } cases[] = {{"sum", 1}, {"difference", -5}, {"product", -6}, {"min", -2},
                 {"max", 3}, {"greater", 0},     {"less", 1},     {"abs", 5}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        char *module = freedAtExit(formatText("Math{ mode = '%s', b = 3 }", cases[i].mode));
        ck_assert_double_eq(resultOf(module, "output", -2), cases[i].result);
    }
}

TEST(quantizerRoundsAcrossOctavesAndTiesGoDown) {
    ck_assert_double_eq(resultOf("Quantizer{}", "note", 61), 60);
    ck_assert_double_eq(resultOf("Quantizer{}", "note", 61.1), 62);
    ck_assert_double_eq(resultOf("Quantizer{}", "note", 59.5), 59);
    ck_assert_double_eq(resultOf("Quantizer{}", "note", -0.4), 0);
    ck_assert_double_eq(resultOf("Quantizer{ root = 2 }", "note", 65.2), 66);
    ck_assert_double_eq(resultOf("Quantizer{ notes = { 0, 3.5, 7 } }", "note", 76), 75.5);
    ck_assert_double_eq_tol(resultOf("Quantizer{}", "frequency", 57.3), 220, 1e-4);
    ck_assert(isfinite(resultOf("Quantizer{}", "frequency", 1e6)));
}

TEST(quantizerCountsDegreesFromTheRoot) {
    const int minor[] = {45, 47, 48, 50, 52, 53, 55, 57, 59, 60};
    for (int i = 0; i < COUNT_OF(minor); i++) {
        ck_assert_double_eq(
            resultOf("Quantizer{ scale = 'minor', root = 57, mode = 'degree' }", "note", i - 7),
            minor[i]);
    }
}

TEST(quantizerTriggersOnlyWhenTheNoteChanges) {
    Signal out = renderLeft("q = Quantizer{} connect(Sequencer{ values = { 60, 60.4, 64 } }, q) "
                            "connect(q:port('trigger'), out)",
                            0.3);
    ck_assert_int_eq(firstAbove(out, 0.5), 12000);
    ck_assert_double_eq_tol(meanOf(out) * 0.3, 0.001, 1e-9);
}

TEST(aLinearSlewKeepsOneSpeedAndStartsAtItsInput) {
    Signal out = renderLeft(
        "connect(Sequencer{ values = { 1, 3 } }, Slew{ shape = 'linear', rise = 0.05 }, out)",
        0.375);
    ck_assert_double_eq(out.at[0], 1);
    ck_assert_double_eq_tol(out.at[6000 + 2399], 2, 1e-5);
    ck_assert_double_eq(out.at[11999], 3);
    ck_assert_double_eq_tol(out.at[12000 + 1199], 2.5, 1e-5);
}

TEST(anUnpluggedSampleHoldIsUniformlyRandom) {
    Signal out = renderLeft("transport.bpm = 6000 h = SampleHold{} connect(h, out) connect(Clock{ "
                            "beats = 0.05 }, h:port('trigger'))",
                            1);
    ck_assert_double_eq_tol(meanOf(out), 0, 0.05);
    ck_assert_double_eq_tol(rmsOf(out), sqrt(1.0 / 3), 0.03);
    ck_assert_double_eq(largestStep((Signal){out.at + 24, 24}), 0);
}

TEST(aTrackingSampleHoldFollowsUnderTheGate) {
    Signal lfo = renderLeft("connect(Lfo{}, out)", 0.2);
    Signal out = renderLeft("h = SampleHold{ mode = 'track' } connect(Lfo{}, h, out) "
                            "connect(Clock{ beats = 0.4 }, h:port('trigger'))",
                            0.2);
    ck_assert_double_eq(largestDifference(between(out, 0, 0.1), between(lfo, 0, 0.1)), 0);
    ck_assert_double_eq(out.at[out.frames - 1], lfo.at[4799]);
}

TEST(theFollowersGateFallsBelowWhereItRose) {
    Signal gate = renderLeft(
        "f = Follower{ attack = 0, release = 0, threshold = 0.5 } connect(f:port('gate'), out) "
        "connect(Sequencer{ values = { 0.4, -0.6, 0.4, 0.3 }, beats = 0.02 }, f)",
        0.04);
    ck_assert_int_eq(firstAbove(gate, 0.5), 480);
    ck_assert_double_eq(meanOf(gate), 0.5);
}

TEST(aMeterWithNoOutputCableForgetsAfterItsWindow) {
    Signal done =
        renderLeft("m = Meter{ window = 0.1 } connect(Clock{ beats = 8, width = 0 }, m) "
                   "at(0.09, function() held = m.peak end) "
                   "at(0.11, function() connect(Math{ offset = held + 2 * m.peak }, out) end)",
                   0.2);
    ck_assert_double_eq(done.at[done.frames - 1], 1);
}
