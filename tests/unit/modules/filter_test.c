#include <complex.h>
#include <math.h>

#include "core/base/memory.h"
#include "tests/support/render.h"
#include "tests/support/test.h"
#include "tests/support/tones.h"

static const char *const MODES[] = {"lowpass", "highpass", "bandpass", "notch", "ladder"};

/* The analogue prototypes, with frequencies warped as the bilinear transform does. */
static double expectedGain(int mode, double hz, double cutoff, double q) {
    double complex s = I * tan(M_PI * hz / TEST_RATE) / tan(M_PI * cutoff / TEST_RATE);
    double complex poles = s * s + s / q + 1;
    double feedback = (4 * q - 1) / (q + 1);
    const double complex responses[] = {
        1 / poles,
        s * s / poles,
        s / q / poles,
        (s * s + 1) / poles,
        (1 + feedback) / (feedback + cpow(1 + s, 4)),
    };
    return cabs(responses[mode]);
}

TEST(filterModesMatchTheirTransferFunctions) {
    const double cases[][3] = {
        {1000, 1000, 0.707}, {1000, 1000, 8}, {300, 1000, 2}, {4000, 1000, 2}, {15000, 18000, 3}};
    for (int mode = 0; mode < COUNT_OF(MODES); mode++) {
        for (int c = 0; c < COUNT_OF(cases); c++) {
            double hz = cases[c][0];
            Signal tone = renderMono(0.15,
                                     "connect(Oscillator{ freq = %f, gain = 0.001 }, "
                                     "Filter{ mode = '%s', cutoff = %f, q = %f }, out)",
                                     hz, MODES[mode], cases[c][1], cases[c][2]);
            double expected = expectedGain(mode, hz, cases[c][1], cases[c][2]);
            ck_assert_double_eq_tol(amplitudeAt(between(tone, 0.05, 0.15), hz) * 1000, expected,
                                    1e-3 * expected + 1e-5);
        }
    }
}

TEST(filterStaysStableUnderAudioRateCutoffAtAnyQ) {
    const double qs[] = {0.01, 0.707, 30, 1000};
    for (int mode = 0; mode < COUNT_OF(MODES); mode++) {
        for (int q = 0; q < COUNT_OF(qs); q++) {
            /* Twice the resonant frequency is the rate that pumps an unsound filter up. */
            Signal rung =
                renderMono(0.5,
                           "local source = Noise{ gain = 0.1 } local filter = Filter{ mode = '%s', "
                           "cutoff = 3000, q = %f }\n"
                           "connect(source, filter, out) at(0.1, function() source.gain = 0 end)\n"
                           "connect(Lfo{ freq = 6000 }, filter:port('cutoff'), { amount = 2900 })\n"
                           "connect(Noise{}, filter:port('cutoff'), { amount = %d })",
                           MODES[mode], qs[q], q % 2 * 40000);
            ck_assert_double_lt(peakOf(rung), 20);
            ck_assert_double_lt(rmsOf(between(rung, 0.4, 0.5)), rmsOf(between(rung, 0.05, 0.1)));
        }
    }
}

TEST(filterChangesModeWithoutAClick) {
    for (int from = 0; from < COUNT_OF(MODES); from++) {
        const char *to = MODES[(from + 1) % COUNT_OF(MODES)];
        Signal changed = renderMono(
            0.1,
            "local filter = Filter{ mode = '%s' } connect(Oscillator{ freq = 50 }, filter, out)\n"
            "at(0.045, function() filter.mode = '%s' end)",
            MODES[from], to);
        Signal always =
            renderMono(0.1, "connect(Oscillator{ freq = 50 }, Filter{ mode = '%s' }, out)", to);
        ck_assert_double_lt(largestStep(changed), 1.3 * 2 * M_PI * 50 / TEST_RATE);
        ck_assert_double_lt(
            largestDifference(between(changed, 0.07, 0.1), between(always, 0.07, 0.1)), 1e-5);
    }
}

/* Chains `first` to `last` of a patch in which no two filters are alike. */
static Signal renderChains(int first, int last) {
    return renderMono(
        0.03,
        "local modes = { 'lowpass', 'highpass', 'bandpass', 'ladder', 'notch', 'ladder' }\n"
        "for i = %d, %d do\n"
        "  local filter = Filter{ mode = modes[i %% 6 + 1], cutoff = 200 * i, q = 1 + i / 8 }\n"
        "  if i %% 5 == 0 then filter.oversample = false end\n"
        "  connect(Oscillator{ wave = 'saw', freq = 90 * i, gain = 0.1 }, filter, out)\n"
        "  if i %% 4 ~= 0 then connect(Lfo{ freq = 50 * i }, filter:port('cutoff'), { amount = 150 "
        "}) end\n"
        "  if i == 23 then connect(Lfo{ freq = 70 }, filter:port('q')) end\n"
        "  if i %% 7 == 0 then at(i / 4001, function() filter.mode = 'notch' end) end\n"
        "end at(0.0201, function() transport.bpm = 100 end)",
        first, last);
}

TEST(filtersSideBySideSoundAsTheyDoAlone) {
    enum { CHAINS = 40 };
    Signal together = renderChains(1, CHAINS);
    Audio sum = audioCreate(1, together.frames);
    for (int chain = 1; chain <= CHAINS; chain++) {
        Signal alone = renderChains(chain, chain);
        for (int i = 0; i < alone.frames; i++) {
            sum.samples[i] += alone.at[i];
        }
    }
    ck_assert_double_gt(rmsOf(together), 0.1);
    ck_assert_double_lt(largestDifference(together, channelOf(sum, 0)), 1e-5);
}

TEST(ladderSaturatesAsMuchWithoutAliasing) {
    const double cases[][3] = {{1234, 9000, 4}, {1871, 7000, 6}, {2637, 15000, 10}};
    const char *patch = "connect(Oscillator{ wave = 'saw', freq = %f }, "
                        "Filter{ mode = 'ladder', cutoff = %f, q = %f, %s }, out)";
    for (int c = 0; c < COUNT_OF(cases); c++) {
        double hz = cases[c][0];
        Signal clean =
            between(renderMono(0.12, patch, hz, cases[c][1], cases[c][2], ""), 0.02, 0.12);
        Signal plain =
            between(renderMono(0.12, patch, hz, cases[c][1], cases[c][2], "oversample = false"),
                    0.02, 0.12);
        ck_assert_double_lt(worstAlias(clean, hz, 20000), -72);
        ck_assert_double_gt(worstAlias(plain, hz, 20000), -50);
        for (int k = 1; k * hz < cases[c][1]; k++) {
            ck_assert_double_eq_tol(
                decibels(amplitudeAt(clean, k * hz) / amplitudeAt(plain, k * hz)), 0, 1);
        }
    }
}

TEST(ladderIsThreeFramesLateOnlyWhenOversampled) {
    const char *patch = "connect(Oscillator{ freq = 100 }, Filter{ mode = 'ladder', %s }, out)";
    Signal clean = renderMono(0.05, patch, "");
    Signal plain = renderMono(0.05, patch, "oversample = false");
    for (int i = 1000; i < clean.frames; i++) {
        ck_assert_double_eq_tol(clean.at[i], plain.at[i - 3], 0.5 * largestStep(plain));
    }
}
