/* Clock, Euclid and Sequencer. At 120 BPM a beat is 24,000 frames. */
#include <math.h>
#include <string.h>

#include "core/base/memory.h"
#include "tests/support/render.h"
#include "tests/support/test.h"

enum { MOST_RISES = 256, FAST_STEP = 600 };

#define FAST "transport.bpm = 1200 "

typedef struct {
    int frames[MOST_RISES];
    int count;
} Rises;

static Rises risesOf(const char *patch, double seconds) {
    Signal gate = renderLeft(patch, seconds);
    Rises rises = {0};
    for (int i = 0; i < gate.frames && rises.count < MOST_RISES; i++) {
        if (gate.at[i] >= 0.5F && (i == 0 || gate.at[i - 1] < 0.5F)) {
            rises.frames[rises.count++] = i;
        }
    }
    return rises;
}

static void assertRises(Rises rises, const int *frames, int count) {
    for (int i = 0; i < count && i < rises.count; i++) {
        ck_assert_int_eq(rises.frames[i], frames[i]);
    }
    ck_assert_int_eq(rises.count, count);
}

#define ASSERT_RISES(rises, ...)                                                                   \
    assertRises(rises, (int[]){__VA_ARGS__}, COUNT_OF(((int[]){__VA_ARGS__})))

/* Each of the FAST steps as a digit, read on its first frame. */
static const char *digitsOf(const char *patch, int steps) {
    Signal out = renderLeft(freedAtExit(formatText(FAST "%s", patch)),
                            (double)steps * FAST_STEP / TEST_RATE);
    char *digits = freedAtExit(allocate((size_t)steps + 1));
    for (int i = 0; i < steps; i++) {
        digits[i] = (char)('0' + lroundf(out.at[i * FAST_STEP]));
    }
    return digits;
}

static void assertSteps(const char *patch, const char *digits) {
    const char *played = digitsOf(patch, (int)strlen(digits));
    ck_assert_str_eq(played, digits);
}

TEST(stepsLandOnTheNearestFrameAtAnAwkwardTempo) {
    Rises rises =
        risesOf("transport.bpm = 133.7 connect(Clock{ beats = 1 / 12, width = 1 }, out)", 5);
    ck_assert_int_eq(rises.count, 134);
    for (int i = 0; i < rises.count; i++) {
        ck_assert_int_eq(rises.frames[i], lround(i * TEST_RATE * 60 / 133.7 / 12));
    }
}

TEST(stepsFollowATempoChange) {
    ASSERT_RISES(risesOf("connect(Clock{}, out) at(0.75, function() transport.bpm = 240 end)", 1.2),
                 0, 24000, 42000, 54000);
}

TEST(aPauseClosesTheGateAndLosesNoStep) {
    const char *patch = "connect(Clock{}, out) at(0.6, function() transport:pause() end) at(0.9, "
                        "function() transport:play() end)";
    ASSERT_RISES(risesOf(patch, 1.5), 0, 24000, 62400);
    ck_assert_double_eq(peakOf(between(renderLeft(patch, 1), 0.6, 1)), 0);
}

TEST(aPauseOnAStepPlaysItOnce) {
    ASSERT_RISES(risesOf("connect(Clock{}, out) at(0.5, function() transport:pause() end) at(0.6, "
                         "function() transport:play() end)",
                         1.2),
                 0, 28800, 52800);
}

TEST(aSeekPlaysNoneOfTheStepsItSkips) {
    ASSERT_RISES(risesOf("connect(Clock{}, out) at(0.3, function() transport:seek(7.5) end)", 1.1),
                 0, 26400, 50400);
}

TEST(aSeekUnderAHighGateStillRetriggers) {
    ASSERT_RISES(risesOf("connect(Clock{}, out) at(0.1, function() transport:seek(0) end)", 0.7), 0,
                 4801, 28800);
}

TEST(aSeekFindsAStepThatSwingHasKeptWaiting) {
    ASSERT_RISES(risesOf("transport:seek(1.25) connect(Clock{ swing = 0.5 }, out)", 0.5), 6000,
                 18000);
}

TEST(aLoopNeitherDoublesNorMissesItsFirstStep) {
    Rises rises = risesOf(
        "transport.bpm = 1333.7 transport:loop(0, 1.25) connect(Clock{ width = 1 }, out)", 3);
    ck_assert_int_eq(rises.count, 107);
    for (int i = 0; i < rises.count; i++) {
        int pass = i / 2;
        ck_assert_int_eq(rises.frames[i], lround((pass * 1.25 + i % 2) * TEST_RATE * 60 / 1333.7));
    }
}

TEST(movingSwingNeitherDoublesNorMissesAStep) {
    Rises rises = risesOf(FAST "c = Clock{ beats = 0.25, swing = 0.4 } connect(c, out) "
                               "connect(Lfo{ wave = 'square', freq = 97 }, c:port('swing'))",
                          1);
    ck_assert_int_eq(rises.count, 80);
    for (int i = 0; i < rises.count; i += 2) {
        ck_assert_int_eq(rises.frames[i], (long)i * FAST_STEP);
    }
}

TEST(aNewDivisionKeepsToTheGrid) {
    ASSERT_RISES(risesOf("c = Clock{} connect(c, out) at(0.3, function() c.beats = 0.25 end)", 0.6),
                 0, 18000, 24000);
}

TEST(chanceThinsTheSteps) {
    Rises rises = risesOf(FAST "connect(Clock{ beats = 0.1, chance = 0.25 }, out)", 2);
    ck_assert_int_gt(rises.count, 70);
    ck_assert_int_lt(rises.count, 130);
}

/* From Toussaint, "The Euclidean algorithm generates traditional musical rhythms". */
TEST(euclidPlaysTheTraditionalRhythms) {
    assertSteps("connect(Euclid{ pulses = 3, steps = 8 }, out)", "1001001010010010");
    assertSteps("connect(Euclid{ pulses = 2, steps = 5 }, out)", "10100");
    assertSteps("connect(Euclid{ pulses = 5, steps = 13 }, out)", "1001010010100");
    assertSteps("connect(Euclid{ pulses = 7, steps = 12 }, out)", "101101011010");
    assertSteps("connect(Euclid{ pulses = 7, steps = 16 }, out)", "1001010100101010");
}

TEST(euclidAtItsLimits) {
    assertSteps("connect(Euclid{ pulses = 0 }, out)", "00000000");
    assertSteps("connect(Euclid{ pulses = 9, steps = 4 }, out)", "11111111");
    assertSteps("connect(Euclid{ rotate = 1 }, out)", "00100101");
    assertSteps("connect(Euclid{ rotate = -1 }, out)", "01001001");
    assertSteps("connect(Euclid{}:port('rests'), out)", "01101101");
    for (int pulses = 1; pulses <= 64; pulses += 7) {
        char *patch = formatText(
            "transport.bpm = 6000 connect(Euclid{ pulses = %d, steps = 64 }, out)", pulses);
        ck_assert_int_eq(risesOf(freedAtExit(patch), 0.16).count, pulses);
    }
}

TEST(sequencerOrders) {
    assertSteps("connect(Sequencer{ values = { 1, 2, 3 } }, out)", "1231231");
    assertSteps("connect(Sequencer{ values = { 1, 2, 3 }, order = 'backward' }, out)", "3213213");
    assertSteps("connect(Sequencer{ values = { 1, 2, 3 }, order = 'pingpong' }, out)", "1232123");
    assertSteps("connect(Sequencer{ values = { 4 }, order = 'pingpong', transpose = 1 }, out)",
                "555");
    assertSteps("connect(Sequencer{ values = {} }, out)", "000");
    const char *random =
        digitsOf("connect(Sequencer{ values = { 1, 2, 3 }, order = 'random' }, out)", 60);
    ck_assert_uint_eq(strspn(random, "123"), 60);
    ck_assert(strstr(random, "11") && strstr(random, "21") && strstr(random, "23"));
}

TEST(sequencerKeepsItsPlaceInTheSong) {
    assertSteps("transport:seek(1) connect(Sequencer{ values = { 1, 2, 3 } }, out)", "2312");
    assertSteps("transport:loop(0, 1) connect(Sequencer{ values = { 1, 2, 3 } }, out)", "12311231");
}

TEST(sequencerRestsAndTies) {
    const char *patch = FAST "connect(Sequencer{ gates = { 1, 0, 2, 1, 2, 0 } }:port('gate'), out)";
    ASSERT_RISES(risesOf(patch, 0.075), 0, 1200, 2400);
    ck_assert_double_eq_tol(meanOf(renderLeft(patch, 0.075)), (0.5 + 1.5 + 1) / 6, 1e-9);
}

TEST(aPauseEndsATie) {
    Signal gate = renderLeft("connect(Sequencer{ gates = { 2 } }:port('gate'), out) at(0.2, "
                             "function() transport:pause() end)",
                             0.3);
    ck_assert_double_eq(meanOf(between(gate, 0, 0.2)), 1);
    ck_assert_double_eq(peakOf(between(gate, 0.2, 0.3)), 0);
}

TEST(sequencerStepsOnAClockCable) {
    assertSteps("connect(Euclid{}, Sequencer{ values = { 1, 2, 3, 4 } }, out)", "11122233444111");
}

TEST(aResetOnAStepMakesItTheFirst) {
    const char *patch = "s = Sequencer{ values = { 1, 2, 3, 4, 5 } } connect(s, out) "
                        "connect(Clock{ beats = 0.75 }, s:port('reset')) %s";
    assertSteps(freedAtExit(formatText(patch, "")), "1231231");
    assertSteps(freedAtExit(formatText(patch, "connect(Clock{ beats = 0.25 }, s)")), "1231231");
}

TEST(aStopRestartsAClockedSequencer) {
    assertSteps(
        "connect(Clock{ beats = 0.25 }, Sequencer{ values = { 1, 2, 3, 4, 5 } }, out) "
        "at(0.035, function() transport:stop() end) at(0.05, function() transport:play() end)",
        "1233123");
}
