#include "core/dsp/effects/echo.h"

#include "tests/support/audio.h"
#include "tests/support/test.h"

enum { LONGEST_FRAMES = 4800 };

static const double LONGEST_SECONDS = 0.1;
static float memory[LONGEST_FRAMES + DELAY_MARGIN_FRAMES + 1];

static Echo emptyEcho(void) {
    Echo echo;
    echoInit(&echo, LONGEST_SECONDS, TEST_RATE);
    ck_assert_uint_le(echo.line.length * sizeof(float), sizeof memory);
    return echo;
}

static Signal run(Echo *echo, EchoControls controls, float firstFrame, int frames) {
    Audio audio = audioCreate(1, frames);
    audio.samples[0] = firstFrame;
    echoProcess(echo, memory, &controls, audio.samples, audio.samples, frames);
    return channelOf(audio, 0);
}

TEST(aTimeBeyondTheMemoryIsTheLongest) {
    Echo echo = emptyEcho();
    int first = firstAbove(run(&echo, (EchoControls){.seconds = {9}}, 1, 6000), 0.5);
    ck_assert_int_eq(first, echo.line.length - DELAY_MARGIN_FRAMES);
}

TEST(aShortTimeKeepsItsFractionOfAFrame) {
    Echo echo = emptyEcho();
    Signal out = run(&echo, (EchoControls){.seconds = {100.25 / TEST_RATE}}, 1, 200);
    double centre = 0.0;
    for (int i = 0; i < out.frames; i++) {
        centre += (double)i * out.at[i];
    }
    ck_assert_double_eq_tol(centre, 100.25, 1e-3);
}

TEST(aLongTimeBetweenFramesLosesNoTreble) {
    Echo echo = emptyEcho();
    EchoControls controls = {.seconds = {2000.4 / TEST_RATE}, .feedback = {1}};
    ck_assert_double_eq(run(&echo, controls, 1, 20001).at[20000], 1);
}

TEST(anEchoIsSilentOnlyOnceItsLineIsEmpty) {
    Echo echo = emptyEcho();
    EchoControls controls = {.seconds = {0.01}, .feedback = {0.5}, {0.5}, {100}};
    ck_assert(echoIsSilent(&echo));
    run(&echo, controls, 1, LONGEST_FRAMES);
    ck_assert(!echoIsSilent(&echo));
    run(&echo, controls, 0, TEST_RATE);
    ck_assert(echoIsSilent(&echo));
    ck_assert_double_eq(peakOf((Signal){memory, echo.line.length}), 0);
}

TEST(clearingForgetsTheRepeats) {
    Echo echo = emptyEcho();
    EchoControls controls = {.seconds = {0.01}, .feedback = {1}, .damping = {1}};
    run(&echo, controls, 1, 1000);
    echoClear(&echo, memory);
    ck_assert_double_eq(peakOf(run(&echo, controls, 0, 1000)), 0);
}
