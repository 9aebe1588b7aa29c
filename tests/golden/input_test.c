#include "tests/support/render.h"
#include "tests/support/test.h"

/* The device hears stereo.wav: 1000 Hz and 1500 Hz. */
static Signal renderWithInput(const char *lua, int inputChannels) {
    Error error;
    SessionOptions options = {.channels = 2, .inputChannels = inputChannels, .offline = true};
    Session *session = openPatch(lua, options, &error);
    ck_assert_msg(session, "%s", error.text);
    Audio heard = audioRead(scratchPath("stereo.wav"));
    Audio right = audioCreate(1, TEST_RATE / 10);
    for (int frame = 0; frame < right.frames; frame += BLOCK_FRAMES) {
        for (int c = 0; c < heard.channels; c++) {
            memcpy(session->engine->input.samples + c * BLOCK_FRAMES,
                   channelOf(heard, c).at + frame, BLOCK_FRAMES * sizeof(float));
        }
        ck_assert(sessionRenderBlock(session, &error));
        memcpy(right.samples + frame, session->engine->output + BLOCK_FRAMES,
               BLOCK_FRAMES * sizeof(float));
    }
    sessionDestroy(session);
    return channelOf(right, 0);
}

TEST(inputGolden) {
    Signal signal = renderWithInput(readTextFile(testsPath("golden/input.lua")), 2);
    if (getenv("UPDATE_GOLDENS")) {
        audioWrite(testsPath("golden/input.wav"), (Audio){1, signal.frames, (float *)signal.at},
                   TEST_RATE);
    }
    Signal golden = channelOf(audioRead(testsPath("golden/input.wav")), 0);
    ck_assert_double_lt(largestDifference(signal, golden), 1e-6);
    ck_assert_double_eq_tol(amplitudeAt(between(signal, 0, 0.05), 1000), 0.25, 1e-5);
    ck_assert_double_eq_tol(amplitudeAt(between(signal, 0.07, 0.1), 1500), 0.25, 1e-5);
    ck_assert_double_lt(largestStep(signal), 0.25 * TWO_PI * 1500 / TEST_RATE * 1.01);
}

TEST(inputIsAsWideAsTheDeviceUpToStereo) {
    const char *lua = "connect(Input{}, out)";
    ck_assert_double_eq_tol(amplitudeAt(renderWithInput(lua, 2), 1500), 0.5, 1e-5);
    ck_assert_double_eq_tol(amplitudeAt(renderWithInput(lua, 1), 1000), 0.5, 1e-5);
    ck_assert_double_eq(peakOf(renderWithInput(lua, 0)), 0);
}
