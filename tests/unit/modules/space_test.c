#include <math.h>

#include "core/base/memory.h"
#include "tests/support/render.h"
#include "tests/support/test.h"

#define CLICK "Clock{ beats = 1024, width = 0 }"
#define TONE "Oscillator{ freq = 110, gain = 0.5 }"

/* A cable of constants, one a channel. */
#define CABLE                                                                                      \
    "function cable(...) local merge = Merge{} "                                                   \
    "  for i, x in ipairs{...} do connect(Math{ offset = x }, merge:port('in' .. i)) end "         \
    "  return merge end "

static const double TONE_STEP = 0.5 * 2 * M_PI * 110 / TEST_RATE;

/* A click or a corner shows in the change of slope, where a low tone hardly does. */
static double largestBend(Signal signal) {
    double largest = 0.0;
    for (int i = 2; i < signal.frames; i++) {
        largest = fmax(largest, fabs(signal.at[i] - 2.0 * signal.at[i - 1] + signal.at[i - 2]));
    }
    return largest;
}

static double lastOf(Audio audio, int channel) {
    return channelOf(audio, channel).at[audio.frames - 1];
}

TEST(delayRepeatsOnTheExactFrame) {
    Signal out =
        renderLeft("connect(" CLICK ", Delay{ time = 0.25, feedback = 0.7, mix = 1 }, out)", 1.1);
    double level = 1.0;
    for (int i = 0; i < out.frames; i++) {
        bool repeats = i > 0 && i % 12000 == 0;
        ck_assert(fabs(out.at[i] - (repeats ? level : 0.0)) < 1e-7);
        level *= repeats ? 0.7 : 1.0;
    }
}

TEST(delayInBeatsFollowsTheTempo) {
    Signal out = renderLeft(
        "connect(Clock{ beats = 2, width = 0 }, Delay{ beats = 0.75, feedback = 0, mix = 1 }, out) "
        "at(1, function() transport.bpm = 90 end)",
        2);
    ck_assert_int_eq(firstAbove(out, 0.99), 18000);
    ck_assert_int_eq(firstAbove(between(out, 1, 2), 0.99), 24000);
}

TEST(delayTimeGlidesAndArrives) {
    Signal out =
        renderLeft("d = Delay{ time = 0.05, feedback = 0, mix = 1 } connect(" TONE ", d, out) "
                   "at(0.2, function() d.time = 0.2 end) at(0.7, function() d.beats = 0.2 end)",
                   1.5);
    ck_assert_double_lt(largestStep(out), 1.51 * TONE_STEP);
    ck_assert_double_eq_tol(frequencyOf(between(out, 0.25, 0.45)), 55, 0.1);
    Signal tone = renderLeft("connect(" TONE ", out)", 1.5);
    ck_assert_double_lt(largestDifference(between(out, 1.25, 1.5), between(tone, 1.15, 1.4)), 1e-6);
}

TEST(delayFiltersShapeTheRepeats) {
    const char *patch =
        "connect(Oscillator{ freq = 300 }, Delay{ time = 0.01, feedback = 0, mix = 1, %s }, out)";
    const char *filters[] = {"damping = 1", "lowcut = 300"};
    for (int i = 0; i < COUNT_OF(filters); i++) {
        Signal out = renderLeft(freedAtExit(formatText(patch, filters[i])), 0.2);
        ck_assert_double_eq_tol(decibels(amplitudeAt(between(out, 0.1, 0.2), 300)), -3, 0.3);
    }
}

TEST(aMixOfZeroIsTheInputExactly) {
    Signal tone = renderLeft("connect(" TONE ", out)", 0.4);
    Signal out = renderLeft(
        "connect(" TONE ", Delay{ mix = 0 }, Chorus{ mix = 0 }, Reverb{ mix = 0 }, out)", 0.4);
    ck_assert_double_eq(largestDifference(out, tone), 0);
}

TEST(noChangeOfAParameterClicks) {
    const char *changes[][2] = {
        {"Delay{ time = 0.03 }", "m.feedback = -0.5; m.mix = 1; m.damping = 1; m.lowcut = 500"},
        {"Reverb{ mix = 1 }", "m.size = 0.1"},
        {"Reverb{ mix = 1 }", "m.predelay = 0.2; m.decay = 0.2; m.damping = 1; m.width = 0"},
        {"Chorus{}", "m.time = 0.05; m.depth = 0.5; m.rate = 1; m.feedback = 0.5"},
        {"Pan{ pan = -1 }", "m.pan = 1"},
        {"Mixer{}", "m.mute1 = true"},
        {"Mixer{ mute1 = true }", "m.mute1 = false"},
        {"Math{ b = 0.3 }", "m.mode = 'product'"},
    };
    for (int i = 0; i < COUNT_OF(changes); i++) {
        /* The tone fades in, or its first corner would echo. The change comes on a crest. */
        char *patch =
            formatText("m = %s v = Vca{ gain = 0 } connect(" TONE ", v, m, out) "
                       "at(0.01, function() v.gain = 1 end) at(0.30227, function() %s end)",
                       changes[i][0], changes[i][1]);
        Signal out = between(renderLeft(freedAtExit(patch), 0.6), 0.29, 0.6);
        ck_assert_double_gt(peakOf(out), 0.02);
        ck_assert_msg(largestBend(out) < 0.004, "%s: %g", changes[i][1], largestBend(out));
    }
}

TEST(panLeavesStereoAsItIs) {
    Audio audio = renderPatch(CABLE "connect(cable(0.25, 0.5), Pan{}, out)", 2, 0.01);
    ck_assert_double_eq_tol(lastOf(audio, 0), 0.25, 1e-6);
    ck_assert_double_eq_tol(lastOf(audio, 1), 0.5, 1e-6);
}

TEST(panFansVoicesOut) {
    Audio audio =
        renderPatch(CABLE "connect(cable(0.1, 0.2, 0.4), Pan{ spread = 0.5 }, out)", 2, 0.01);
    ck_assert_double_eq_tol(lastOf(audio, 0),
                            0.1 * cos(M_PI / 8) + 0.2 * M_SQRT1_2 + 0.4 * sin(M_PI / 8), 1e-6);
    ck_assert_double_eq_tol(lastOf(audio, 1),
                            0.1 * sin(M_PI / 8) + 0.2 * M_SQRT1_2 + 0.4 * cos(M_PI / 8), 1e-6);
}

TEST(aWideCableMovesEachVoice) {
    Audio audio = renderPatch(
        CABLE
        "p = Pan{} connect(cable(0.1, 0.2, 0.4), p, out) connect(cable(1, -1, 1), p:port('pan'))",
        2, 0.01);
    ck_assert_double_eq_tol(lastOf(audio, 0), 0.2, 1e-6);
    ck_assert_double_eq_tol(lastOf(audio, 1), 0.5, 1e-6);
}

TEST(mixerSpreadsMonoAndSumsEveryChannelOnce) {
    const char *patch = CABLE "m = Mixer{ level2 = 0.5 } connect(cable(0.1, 0.2), m) "
                              "connect(cable(0.8), m:port('in2')) connect(m:port('%s'), out)";
    Audio mix = renderPatch(freedAtExit(formatText(patch, "output")), 2, 0.01);
    ck_assert_double_eq_tol(lastOf(mix, 0), 0.5, 1e-6);
    ck_assert_double_eq_tol(lastOf(mix, 1), 0.6, 1e-6);
    Audio mono = renderPatch(freedAtExit(formatText(patch, "mono")), 2, 0.01);
    ck_assert_double_eq_tol(lastOf(mono, 0), 0.7, 1e-6);
}

TEST(aChangeOfWidthDoesNotClick) {
    const char *sums[] = {"m = Pan{} connect(m, out)", "m = Mixer{} connect(m:port('mono'), out)"};
    const char *widths[][2] = {
        {"mono", "four"}, {"four", "mono"}, {"two", "four"}, {"four", "two"}};
    for (int s = 0; s < COUNT_OF(sums); s++) {
        for (int w = 0; w < COUNT_OF(widths); w++) {
            char *patch = formatText(
                CABLE "%s mono, two, four = cable(0.2), cable(0.1, 0.2), cable(0.1, 0.1, 0.2, 0.2) "
                      "from, to = %s, %s connect(from, m) "
                      "at(0.05, function() disconnect(from, m) connect(to, m) end)",
                sums[s], widths[w][0], widths[w][1]);
            Signal out = renderLeft(freedAtExit(patch), 0.4);
            ck_assert_double_gt(fabsf(out.at[0] - out.at[out.frames - 1]), 0.05);
            ck_assert_msg(largestStep(out) < 0.002, "%s: %g", patch, largestStep(out));
        }
    }
}

TEST(mergeTakesAFixedWidth) {
    Audio audio = renderPatch("connect(Math{ offset = 0.5 }, Merge{ channels = 2 }, out)", 2, 0.01);
    ck_assert_double_eq(lastOf(audio, 0), 0.5);
    ck_assert_double_eq(lastOf(audio, 1), 0);
}
