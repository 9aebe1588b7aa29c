#include <stdio.h>

#include "core/base/hash.h"
#include "core/base/memory.h"
#include "core/voice/time_pitch.h"
#include "tests/support/audio.h"
#include "tests/support/test.h"

enum { BEAT_FRAMES = TEST_RATE / 4, DEVICE_FRAMES = 256 };

typedef struct {
    TimePitch *timePitch;
    float (*sound)(int64_t frame);
    int64_t framesRead;
    double speed, semitones;
} Player;

static float tone(int64_t frame) {
    return (float)(0.5 * sin(TWO_PI * 440.0 * (double)frame / TEST_RATE));
}

static float beats(int64_t frame) {
    double since = (double)(frame % BEAT_FRAMES) / TEST_RATE;
    return (float)(exp(-since / 0.003) * sin(TWO_PI * 2000.0 * since));
}

static void readSound(void *context, float *const *planes, int frames) {
    Player *player = context;
    for (int i = 0; i < frames; i++) {
        planes[0][i] = player->sound(player->framesRead++);
    }
}

/* One for each test, since they are slow to make. */
static TimePitch *instanceOf(TimePitchQuality quality) {
    static TimePitch *instances[2];
    if (!instances[quality]) {
        instances[quality] = timePitchCreate(1, TEST_RATE, quality);
    }
    return instances[quality];
}

static Player start(TimePitch *timePitch, float (*sound)(int64_t), double speed, double semitones) {
    timePitchClear(timePitch);
    timePitchStart(timePitch);
    return (Player){timePitch, sound, 0, speed, semitones};
}

static void playInto(Player *player, float *out, int frames, int blockFrames) {
    TimePitchInput input = {readSound, player, player->speed, player->semitones};
    for (int done = 0; done < frames; done += blockFrames) {
        float *plane = out + done;
        timePitchRender(player->timePitch, &input, &plane, minInt(blockFrames, frames - done));
    }
}

static Signal play(Player *player, double seconds) {
    Audio audio = audioCreate(1, (int)lround(seconds * TEST_RATE));
    playInto(player, audio.samples, audio.frames, BLOCK_FRAMES);
    return channelOf(audio, 0);
}

/* How far the loudest frame near `seconds` is from it. */
static double beatError(Signal signal, double seconds) {
    Signal near = between(signal, seconds - 0.05, seconds + 0.05);
    ck_assert_double_gt(peakOf(near), 0.2);
    return fabs((double)firstAbove(near, 0.999 * peakOf(near)) / TEST_RATE - 0.05);
}

static double quietestMoment(Signal signal) {
    enum { WINDOW = 128 };
    double quietest = INFINITY;
    for (int at = 0; at + WINDOW <= signal.frames; at += WINDOW / 4) {
        quietest = fmin(quietest, peakOf((Signal){signal.at + at, WINDOW}));
    }
    return quietest;
}

TEST(speedAndPitchAreIndependentAndClamped) {
    const double cases[][4] = {/* speed, semitones; then what is expected of each */
                               {2, 0, 2, 440},
                               {0.5, 7, 0.5, 659.26},
                               {1, -12, 1, 220},
                               {99, 99, 4, 1760},
                               {0, -99, 0.25, 110}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Player player = start(instanceOf(TIME_PITCH_FINER), tone, cases[i][0], cases[i][1]);
        Signal out = play(&player, 0.5);
        ck_assert_double_eq_tol(frequencyOf(between(out, 0.3, 0.5)) / cases[i][3], 1, 0.005);
        double heard = (double)player.framesRead - timePitchLead(player.timePitch);
        ck_assert_double_eq_tol(heard, cases[i][2] * out.frames, 0.01);
    }
}

/* Where Rubber Band would read beyond its window. */
TEST(highSpeedAtLowPitchStaysBoundedAndOnCourse) {
    const double semitones[] = {-23.945, -23.5, -21, -13};
    for (int i = 0; i < COUNT_OF(semitones); i++) {
        Player player = start(instanceOf(TIME_PITCH_FINER), tone, 4, semitones[i]);
        Signal out = play(&player, 0.5);
        ck_assert_double_eq_tol(rmsOf(out), 0.35, 0.1);
        ck_assert_double_lt(peakOf(out), 1);
        double lead = timePitchLead(player.timePitch);
        play(&player, 0.5);
        /* It swings by 60 ms of source each way, and a hop or two. */
        ck_assert_double_eq_tol(timePitchLead(player.timePitch), lead, 0.2 * TEST_RATE);
    }
}

TEST(beatsLandWithin15Milliseconds) {
    for (TimePitchQuality quality = 0; quality <= TIME_PITCH_CHEAPER; quality++) {
        for (int octave = -1; octave <= 1; octave++) {
            Player player = start(instanceOf(quality), beats, exp2(octave), 0);
            double beatSeconds = 0.25 / player.speed;
            Signal out = play(&player, 3.5 * beatSeconds);
            for (int beat = 1; beat <= 3; beat++) {
                ck_assert_double_lt(beatError(out, beat * beatSeconds), 0.015);
            }
        }
    }
}

/* Left to itself Rubber Band would be late by the delay times the change of speed. */
TEST(changesOfSpeedLeaveNoError) {
    Player player = start(instanceOf(TIME_PITCH_FINER), beats, 1, 0);
    const double speeds[] = {2, 0.5, 1.25, 0.625};
    for (int i = 0; i < COUNT_OF(speeds); i++) {
        player.speed = speeds[i];
        double beatSeconds = 0.25 / player.speed;
        Signal out = play(&player, 4 * beatSeconds);
        ck_assert_double_lt(beatError(out, 3 * beatSeconds), 0.015);
    }
}

TEST(aStartSoundsOnItsFrameWithItsAttackIntact) {
    Player player = start(instanceOf(TIME_PITCH_FINER), beats, 1.5, 0);
    Signal out = play(&player, 0.02);
    for (int i = 0; i < out.frames; i++) {
        ck_assert_float_eq(out.at[i], beats(i));
    }
}

TEST(aHeldNoteHasNoHoleWhereTheVocoderTakesOverOrSpeedReturnsToOne) {
    const double speeds[] = {0.5, 1, 1.3, 2};
    for (int i = 0; i < COUNT_OF(speeds); i++) {
        Player player = start(instanceOf(TIME_PITCH_FINER), tone, speeds[i], 0);
        Signal opening = play(&player, 0.1);
        ck_assert_double_gt(quietestMoment(opening), 0.4);
        ck_assert_double_lt(largestStep(opening), 0.035);
        player.speed = 1;
        ck_assert_double_gt(quietestMoment(play(&player, 0.3)), 0.4);
    }
}

static float silence(int64_t frame) {
    (void)frame;
    return 0.0F;
}

TEST(nothingOfTheLastSoundOutlastsAStart) {
    const double cases[][2] = {{1, 0}, {0.25, 24}, {4, -24}, {0.3, -12}, {3, 19}};
    for (TimePitchQuality quality = 0; quality <= TIME_PITCH_CHEAPER; quality++) {
        for (int i = 0; i < COUNT_OF(cases); i++) {
            const double *last = cases[(i + 2) % COUNT_OF(cases)];
            Player player = start(instanceOf(quality), tone, last[0], last[1]);
            play(&player, 0.1);
            player = start(instanceOf(quality), silence, cases[i][0], cases[i][1]);
            ck_assert_double_lt(peakOf(play(&player, 0.1)), 1e-3);
        }
    }
}

/* With speed and pitch alike nothing is stretched, so only the delay can misplace a beat. */
TEST(theDelayIsKnownAtAnyPitchAfterAnyRestart) {
    const double semitones[] = {-12, 12, -24, 0, 7};
    for (TimePitchQuality quality = 0; quality <= TIME_PITCH_CHEAPER; quality++) {
        for (int i = 0; i < COUNT_OF(semitones); i++) {
            double speed = semitonesToRatio(semitones[i]);
            Player player = start(instanceOf(quality), beats, speed, semitones[i]);
            ck_assert_double_lt(beatError(play(&player, 0.25 / speed + 0.06), 0.25 / speed), 0.004);
        }
    }
}

TEST(restartsAtAnyMomentNeverClick) {
    enum { RESTARTS = 40, LONGEST_GAP = 2000 };
    Player player = start(instanceOf(TIME_PITCH_CHEAPER), tone, 1.2, 0);
    Audio audio = audioCreate(1, RESTARTS * LONGEST_GAP);
    int done = 0;
    for (int i = 0; i < RESTARTS; i++) {
        int gap = (int)(hashMix((uint64_t)i) % (i % 4 ? LONGEST_GAP : 200));
        playInto(&player, audio.samples + done, gap, BLOCK_FRAMES);
        done += gap;
        timePitchStart(player.timePitch);
        player.framesRead = 0;
    }
    /* A tone steps by 0.029 at most, and three may overlap. */
    ck_assert_double_lt(largestStep((Signal){audio.samples, done}), 0.087);
}

/* Rubber Band's work is in proportion to the source that it is given. */
TEST(primingIsSpreadOverSeveralBuffers) {
    Player player = start(instanceOf(TIME_PITCH_FINER), tone, 1, 0);
    float out[DEVICE_FRAMES];
    playInto(&player, out, DEVICE_FRAMES, BLOCK_FRAMES);
    int64_t afterOneBuffer = player.framesRead;
    play(&player, 0.025);
    ck_assert_int_gt(player.framesRead - afterOneBuffer, 10 * DEVICE_FRAMES);
}

TEST(howBlocksAreCutChangesNothing) {
    enum { FRAMES = 6000 };
    const int blockFrames[] = {BLOCK_FRAMES, 7};
    Audio audio = audioCreate(2, FRAMES);
    for (int i = 0; i < 2; i++) {
        Player player = start(timePitchCreate(1, TEST_RATE, TIME_PITCH_FINER), tone, 0.7, 3);
        playInto(&player, audio.samples + (size_t)i * FRAMES, FRAMES, blockFrames[i]);
        release(player.timePitch);
    }
    ck_assert_double_eq(largestDifference(channelOf(audio, 0), channelOf(audio, 1)), 0);
    collectGarbage();
}

TEST(wildChangesAtAnyRateStayFiniteAndPrintNothing) {
    ck_assert(freopen(scratchPath("time_pitch.txt"), "w", stderr));
    const double rates[] = {8000, 44100, 192000};
    uint64_t seed = 0;
    for (int i = 0; i < COUNT_OF(rates); i++) {
        Player player = start(timePitchCreate(1, rates[i], i % 2), tone, 1, 0);
        for (int change = 0; change < 30; change++) {
            player.speed = exp2((double)(hashMix(seed++) % 7) - 3);
            player.semitones = 10.0 * (double)(hashMix(seed++) % 7) - 30;
            ck_assert_double_lt(rmsOf(play(&player, 0.01)), 1);
            if (change % 13 == 12) {
                timePitchStart(player.timePitch);
            }
        }
        release(player.timePitch);
    }
    ck_assert_int_eq(ftell(stderr), 0);
    collectGarbage();
}
