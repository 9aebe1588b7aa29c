#include "core/dsp/waves/wave_generator.h"
#include "tests/support/audio.h"
#include "tests/support/test.h"

enum { FRAMES = 75 * BLOCK_FRAMES };

static Signal renderInBlocksOf(int length, Wave wave, const WaveControls *controls) {
    Audio audio = audioCreate(1, FRAMES);
    WaveGenerator generator;
    waveStart(&generator, wave, 0, controls);
    for (int done = 0; done < FRAMES; done += length) {
        waveRender(&generator, controls, audio.samples + done, minInt(length, FRAMES - done));
    }
    return channelOf(audio, 0);
}

TEST(wavesAreTheSameInAnyBlocksAndByEitherPath) {
    /* The last two put edges exactly on frames. */
    const float frequencies[] = {2637, -2637, 6000, -24000};
    for (int wave = WAVE_SINE; wave <= WAVE_TRIANGLE; wave++) {
        for (int f = 0; f < 4; f++) {
            float hz[BLOCK_FRAMES];
            for (int i = 0; i < BLOCK_FRAMES; i++) {
                hz[i] = frequencies[f];
            }
            WaveControls steady = {TEST_RATE, {hz[0]}, {0.25}};
            WaveControls moving = {TEST_RATE, {hz[0], hz}, {0.25}};
            Signal whole = renderInBlocksOf(BLOCK_FRAMES, wave, &steady);
            ck_assert_double_lt(largestDifference(whole, renderInBlocksOf(1, wave, &steady)), 2e-6);
            ck_assert_double_lt(largestDifference(whole, renderInBlocksOf(37, wave, &moving)),
                                2e-6);
        }
    }
}

TEST(phaseDoesNotDriftInAnHour) {
    Phasor phasor = {0};
    Angle angles[BLOCK_FRAMES];
    for (int block = 0; block < 3600 * TEST_RATE / BLOCK_FRAMES; block++) {
        phasorRun(&phasor, (Control){440.1}, TEST_RATE, angles, BLOCK_FRAMES);
    }
    ck_assert_double_eq_tol(remainder((double)phasor.phase / (double)FULL_CYCLE, 1), 0, 1e-8);
}
