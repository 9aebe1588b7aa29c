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
