#include <math.h>

#include "core/base/memory.h"
#include "tests/support/render.h"
#include "tests/support/test.h"
#include "tests/support/tones.h"

static const char *const WAVES[] = {"sine", "saw", "square", "triangle"};

TEST(oscillatorDefaultsToASineOf440FromPhaseZero) {
    Signal sine = renderMono(0.1, "connect(Oscillator{}, out)");
    for (int i = 0; i < sine.frames; i++) {
        ck_assert_double_eq_tol(sine.at[i], sin(2 * M_PI * 440 * i / TEST_RATE), 1e-6);
    }
}

TEST(oscillatorWavesHaveTheirLevelAndNoDc) {
    const double fundamentals[] = {1, 2 / M_PI, 4 / M_PI, 8 / (M_PI * M_PI)};
    for (int w = 0; w < COUNT_OF(WAVES); w++) {
        Signal wave = renderMono(0.1, "connect(Oscillator{ wave = '%s' }, out)", WAVES[w]);
        ck_assert_double_eq_tol(amplitudeAt(wave, 440), fundamentals[w], 1e-4);
        ck_assert_double_eq_tol(meanOf(wave), 0, 1e-5);
        ck_assert_double_eq_tol(wave.at[0], 0, 1e-4);
        ck_assert_double_gt(wave.at[1], 0);
        ck_assert_double_lt(peakOf(wave), 1.2);
    }
}

TEST(oscillatorWavesDontAliasForwardsOrBackwards) {
    const double frequencies[] = {2637, -2637, 9973, 19013};
    for (int w = 1; w < COUNT_OF(WAVES); w++) {
        for (int f = 0; f < COUNT_OF(frequencies); f++) {
            Signal wave = renderMono(0.1, "connect(Oscillator{ wave = '%s', freq = %f }, out)",
                                     WAVES[w], frequencies[f]);
            ck_assert_double_lt(worstAlias(wave, fabs(frequencies[f]), 20000), -110);
        }
    }
}

TEST(oscillatorSyncTakesTheMastersPeriodWithoutAliasing) {
    for (int w = 0; w < COUNT_OF(WAVES); w++) {
        Signal synced =
            renderMono(0.11,
                       "local slave = Oscillator{ wave = '%s', freq = 2637 }\n"
                       "connect(Oscillator{ freq = 997 }, slave:port('sync')) connect(slave, out)",
                       WAVES[w]);
        Signal settled = between(synced, 0.01, 0.11);
        ck_assert_double_lt(amplitudeAt(settled, 2637), 1e-4);
        ck_assert_double_gt(amplitudeAt(settled, 3 * 997), 0.3);
        ck_assert_double_lt(worstAlias(settled, 997, 16000), -75);
    }
}

TEST(oscillatorFmThroughZeroHasBesselSideBands) {
    Signal fm = renderMono(
        0.1, "local carrier = Oscillator{ freq = 150 } connect(carrier, out)\n"
             "connect(Oscillator{ freq = 500 }, carrier:port('freq'), { amount = 1000 })");
    for (int band = -3; band <= 3; band++) {
        ck_assert_double_eq_tol(amplitudeAt(fm, fabs(150.0 + 500 * band)), fabs(jn(band, 2)), 1e-3);
    }
}

TEST(oscillatorEdgesStayCleanWhileFrequencyAndWidthMove) {
    const char *const cables[] = {"port('freq'), { amount = 3000 }",
                                  "port('width'), { amount = 0.3 }"};
    for (int w = 1; w < COUNT_OF(WAVES); w++) {
        for (int c = 0; c < COUNT_OF(cables); c++) {
            Signal wave = renderMono(
                0.11,
                "local tone = Oscillator{ wave = '%s', freq = 1994 } connect(tone, out)\n"
                "connect(Oscillator{ freq = 997 }, tone:%s)",
                WAVES[w], cables[c]);
            ck_assert_double_lt(worstAlias(between(wave, 0.01, 0.11), 997, 16000), -55);
        }
    }
}

TEST(oscillatorPulseWidthSetsTheHarmonics) {
    Signal pulse = renderMono(0.1, "connect(Oscillator{ wave = 'square', width = 0.2 }, out)");
    ck_assert_double_eq_tol(meanOf(pulse), 0, 1e-5);
    for (int k = 1; k <= 10; k++) {
        double expected = fabs(4 * sin(M_PI * k * 0.2) / (M_PI * k));
        ck_assert_double_eq_tol(amplitudeAt(pulse, 440.0 * k), expected, 1e-4);
    }
}

TEST(oscillatorPitchCableIsInSemitones) {
    Signal fifth =
        renderMono(0.1, "local tone = Oscillator{} connect(tone, out)\n"
                        "connect(Lfo{ wave = 'square' }, tone:port('pitch'), { amount = 7 })");
    ck_assert_double_eq_tol(frequencyOf(fifth), 440 * exp2(7 / 12.0), 0.01);
}

TEST(oscillatorChangesWaveInPhaseAndWithoutAClick) {
    Signal changed = renderMono(0.2, "local tone = Oscillator{ freq = 50 } connect(tone, out)\n"
                                     "at(0.0425, function() tone.wave = 'triangle' end)\n"
                                     "at(0.0475, function() tone.wave = 'sine' end)\n"
                                     "at(0.1025, function() tone.wave = 'triangle' end)");
    Signal triangle = renderMono(0.2, "connect(Oscillator{ freq = 50, wave = 'triangle' }, out)");
    ck_assert_double_lt(largestStep(changed), 1.1 * 2 * M_PI * 50 / TEST_RATE);
    ck_assert_double_lt(
        largestDifference(between(changed, 0.12, 0.2), between(triangle, 0.12, 0.2)), 1e-6);
}

TEST(oscillatorStaysBoundedUnderWildControls) {
    for (int w = 0; w < COUNT_OF(WAVES); w++) {
        Signal wild =
            renderMono(0.2,
                       "local tone = Oscillator{ wave = '%s' } connect(tone, out)\n"
                       "connect(Noise{}, tone:port('freq'), { amount = 90000 })\n"
                       "connect(Noise{}, tone:port('width')) connect(Noise{}, tone:port('sync'))",
                       WAVES[w]);
        ck_assert_double_gt(rmsOf(wild), 0.1);
        ck_assert_double_lt(peakOf(wild), 3);
    }
}

TEST(oscillatorSyncsCleanlyToAnyWaveOrGate) {
    const struct {
        const char *type, *settings;
        double hz;
    } masters[] = {
        {"Oscillator", "wave = 'square'", 997},
        {"Oscillator", "wave = 'square', width = 0.2", 1234},
        {"Oscillator", "wave = 'square', width = 0.85", 1234},
        {"Oscillator", "wave = 'square'", 2637},
        {"Oscillator", "wave = 'saw'", -997},
        {"Oscillator", "wave = 'saw'", 2637},
        {"Oscillator", "wave = 'triangle'", 2637},
        {"Oscillator", "wave = 'sine'", 2637},
        {"Lfo", "wave = 'square'", 997},
    };
    for (int m = 0; m < COUNT_OF(masters); m++) {
        double hz = fabs(masters[m].hz);
        Signal synced =
            renderMono(0.4,
                       "local slave = Oscillator{ wave = 'saw', freq = %f, oversample = %d == 0 }\n"
                       "connect(%s{ freq = %f, %s }, slave:port('sync')) connect(slave, out)",
                       2.37 * hz, m % 3, masters[m].type, masters[m].hz, masters[m].settings);
        Signal settled = between(synced, 0.3, 0.4);
        ck_assert_double_gt(amplitudeAt(settled, 2 * hz), 0.3);
        ck_assert_double_lt(worstAlias(settled, hz, 20000), -76);
    }
}

/* A triangle and a square rise together, so they must sync alike, with no steady pitch to go by. */
TEST(oscillatorSyncsToASquareOnTimeUnderVibrato) {
    const char *patch = "local master = Oscillator{ wave = '%s', freq = 300 }\n"
                        "local slave = Oscillator{ wave = 'saw', freq = 1000 }\n"
                        "connect(Lfo{ freq = 6 }, master:port('pitch'))\n"
                        "connect(master, slave:port('sync')) connect(slave, out)";
    Signal bySquare = between(renderMono(0.2, patch, "square"), 0.01, 0.2);
    Signal byTriangle = between(renderMono(0.2, patch, "triangle"), 0.01, 0.2);
    ck_assert_double_lt(largestDifference(bySquare, byTriangle), 0.003);
}

TEST(oversampledOscillatorTakesFmAndPwmWithoutAliasing) {
    const char *const cables[] = {"port('freq'), { amount = 9000 }",
                                  "port('width'), { amount = 0.3 }"};
    for (int w = 0; w < COUNT_OF(WAVES); w++) {
        for (int c = 0; c < COUNT_OF(cables); c++) {
            Signal wave = renderMono(
                0.11,
                "local tone = Oscillator{ wave = '%s', freq = 5274, oversample = true }\n"
                "connect(Oscillator{ freq = 2637 }, tone:%s) connect(tone, out)",
                WAVES[w], cables[c]);
            ck_assert_double_gt(rmsOf(wave), 0.4);
            ck_assert_double_lt(worstAlias(between(wave, 0.01, 0.11), 2637, 20000), -80);
        }
    }
}

TEST(oversampledOscillatorKeepsItsPhase) {
    for (int w = 0; w < COUNT_OF(WAVES); w++) {
        Signal plain = renderMono(0.2, "connect(Oscillator{ wave = '%s' }, out)", WAVES[w]);
        Signal switched = renderMono(
            0.2,
            "local tone = Oscillator{ wave = '%s', oversample = true } connect(tone, out)\n"
            "at(0.0501, function() tone.oversample = false end)\n"
            "at(0.1003, function() tone.oversample = true end)",
            WAVES[w]);
        ck_assert_double_lt(largestDifference(plain, switched), 0.005);
    }
}
