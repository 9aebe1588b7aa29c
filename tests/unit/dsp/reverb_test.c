#include "core/dsp/effects/reverb.h"

#include "core/base/memory.h"
#include "tests/support/audio.h"
#include "tests/support/test.h"

typedef struct {
    Reverb reverb;
    float *memory;
} Room;

static const ReverbSettings HALL = {.decay = 1.5F, .size = 0.6F, .width = 1};

static Room roomAt(double sampleRate) {
    Room room = {.memory = freedAtExit(allocate((size_t)reverbLength(sampleRate) * sizeof(float)))};
    reverbInit(&room.reverb, sampleRate);
    return room;
}

static void runInPlace(Room *room, ReverbSettings settings, Audio audio, int blockFrames) {
    for (int at = 0; at < audio.frames; at += blockFrames) {
        float *sides[2] = {audio.samples + at, audio.samples + audio.frames + at};
        reverbProcess(&room->reverb, room->memory, settings, (const float *const *)sides, sides,
                      minInt(blockFrames, audio.frames - at));
    }
}

static Audio click(int frame, int frames) {
    Audio audio = audioCreate(2, frames);
    audio.samples[frame] = audio.samples[frames + frame] = 1.0F;
    return audio;
}

static Audio responseOf(ReverbSettings settings, double sampleRate) {
    Room room = roomAt(sampleRate);
    Audio audio = click(0, (int)(settings.decay * sampleRate));
    runInPlace(&room, settings, audio, BLOCK_FRAMES);
    return audio;
}

static double energyOf(Signal signal) {
    return rmsOf(signal) * rmsOf(signal) * signal.frames;
}

/* Schroeder's method: twice the time in which the energy to come falls from -5 to -35 dB. */
static double decayFrames(Signal response) {
    double total = energyOf(response);
    double left = 0.0;
    int frames = 0;
    for (int i = response.frames - 1; i >= 0; i--) {
        left += (double)response.at[i] * response.at[i];
        frames += left > total * pow(10, -3.5) && left < total * pow(10, -0.5);
    }
    return 2.0 * frames;
}

static double powerNear(Signal signal, double hz) {
    double power = 0.0;
    for (int bin = -10; bin <= 10; bin++) {
        power += pow(amplitudeAt(signal, hz + 15 * bin), 2);
    }
    return power;
}

TEST(decayIsTheRealRt60AtAnySizeAndRate) {
    const struct {
        float decay, size;
        double rate;
    } rooms[] = {{0.3F, 0, 48000}, {1, 1, 44100}, {2, 0.6F, 96000}, {6, 0.2F, 8000}};
    for (int i = 0; i < COUNT_OF(rooms); i++) {
        ReverbSettings settings = {rooms[i].decay, rooms[i].size, .width = 1};
        Signal left = channelOf(responseOf(settings, rooms[i].rate), 0);
        ck_assert_double_eq_tol(decayFrames(left) / rooms[i].rate / rooms[i].decay, 1, 0.05);
        ck_assert_double_eq_tol(energyOf(left), 1, 0.1);
    }
}

/* Of Gaussian noise, 31.7% lies beyond one deviation. Of separate echoes, far less does. */
TEST(echoesAreAsDenseAsNoiseWithinThirtyMilliseconds) {
    Signal left = channelOf(responseOf(HALL, TEST_RATE), 0);
    for (int window = 1; window < 15; window++) {
        Signal part = between(left, 0.02 * window, 0.02 * (window + 1));
        double deviation = rmsOf(part);
        int beyond = 0;
        for (int i = 0; i < part.frames; i++) {
            beyond += fabsf(part.at[i]) > deviation;
        }
        ck_assert_double_gt((double)beyond / part.frames, 0.85 * 0.317);
    }
}

/* White noise scores 0.56. */
TEST(theTailsSpectrumIsNearlyAsFlatAsNoise) {
    enum { BINS = 400 };
    Signal tail = between(channelOf(responseOf(HALL, TEST_RATE), 0), 0.2, 0.4);
    double sum = 0.0;
    double sumOfLogs = 0.0;
    for (int bin = 0; bin < BINS; bin++) {
        double power = pow(amplitudeAt(tail, 100 + 23.0 * bin), 2);
        sum += power;
        sumOfLogs += log(power);
    }
    ck_assert_double_gt(exp(sumOfLogs / BINS) / (sum / BINS), 0.45);
}

TEST(widthRunsFromMonoToUnrelatedSides) {
    Audio wide = responseOf(HALL, TEST_RATE);
    double product = 0.0;
    for (int i = 0; i < wide.frames; i++) {
        product += (double)channelOf(wide, 0).at[i] * channelOf(wide, 1).at[i];
    }
    ck_assert_double_lt(fabs(product) / energyOf(channelOf(wide, 0)), 0.05);

    Audio mono = responseOf((ReverbSettings){.decay = 1}, TEST_RATE);
    ck_assert_double_eq(largestDifference(channelOf(mono, 0), channelOf(mono, 1)), 0);
    ck_assert_double_eq_tol(energyOf(channelOf(mono, 0)), 1, 0.1);
}

TEST(dampingTakesTrebleAndLeavesBass) {
    ReverbSettings damped = HALL;
    damped.damping = 0.5F;
    Signal bright = between(channelOf(responseOf(HALL, TEST_RATE), 0), 0.4, 0.6);
    Signal dark = between(channelOf(responseOf(damped, TEST_RATE), 0), 0.4, 0.6);
    ck_assert_double_gt(powerNear(dark, 300) / powerNear(bright, 300), 0.9);
    ck_assert_double_lt(powerNear(dark, 12000) / powerNear(bright, 12000), 0.01);
}

TEST(blockLengthMakesNoDifferenceEvenAcrossASleep) {
    Audio takes[2];
    for (int take = 0; take < 2; take++) {
        Room room = roomAt(TEST_RATE);
        takes[take] = click(100, 2 * TEST_RATE);
        takes[take].samples[70001] = 1.0F;
        runInPlace(&room, (ReverbSettings){.decay = 0.2F, .width = 1}, takes[take], take ? 13 : 64);
        ck_assert_double_eq(peakOf(between(channelOf(takes[take], 0), 1.3, 1.4)), 0);
    }
    ck_assert_double_lt(largestDifference(channelOf(takes[0], 0), channelOf(takes[1], 0)), 1e-6);
}

TEST(itIsSilentOnlyOnceTheTailHasDied) {
    ReverbSettings late = {.decay = 0.5F, .size = 1, .predelay = LONGEST_PREDELAY_SECONDS};
    Room room = roomAt(TEST_RATE);
    ck_assert(reverbIsSilent(&room.reverb));
    Audio first = click(0, TEST_RATE);
    runInPlace(&room, late, first, BLOCK_FRAMES);
    ck_assert(!reverbIsSilent(&room.reverb));
    ck_assert_double_eq_tol(energyOf(between(channelOf(first, 0), 0.25, 1)), 1, 0.1);
    runInPlace(&room, late, audioCreate(2, TEST_RATE), BLOCK_FRAMES);
    ck_assert(reverbIsSilent(&room.reverb));
}

TEST(clearingForgetsTheTail) {
    Room room = roomAt(TEST_RATE);
    runInPlace(&room, HALL, click(0, TEST_RATE / 10), BLOCK_FRAMES);
    reverbClear(&room.reverb, room.memory);
    Audio again = click(0, (int)(HALL.decay * TEST_RATE));
    runInPlace(&room, HALL, again, BLOCK_FRAMES);
    Signal fresh = channelOf(responseOf(HALL, TEST_RATE), 0);
    ck_assert_double_lt(largestDifference(channelOf(again, 0), fresh), 1e-6);
}
