#include "core/voice/voice.h"

#include "core/base/memory.h"
#include "core/dsp/random.h"
#include "core/voice/pool.h"
#include "tests/support/audio.h"
#include "tests/support/test.h"

static double draw(void) {
    static uint64_t drawn;
    return randomUnit(1, &drawn);
}

static Sample *sineSample(int frames, double hz, double phase) {
    Sample *sample = sampleCreate(1, frames, TEST_RATE);
    for (int i = 0; i < frames; i++) {
        sample->planes[0][i] = (float)sin(phase + TWO_PI * hz * i / TEST_RATE);
    }
    return sample;
}

static Sample *levelSample(int frames) {
    return sineSample(frames, 0.0, M_PI / 2);
}

static Sample *rampSample(int frames) {
    Sample *sample = sampleCreate(1, frames, TEST_RATE);
    for (int i = 0; i < frames; i++) {
        sample->planes[0][i] = (float)i;
    }
    return sample;
}

static Signal playPool(VoicePool *pool, Interpolation interpolation, int frames, int blockFrames) {
    Audio audio = audioCreate(1, frames);
    for (int first = 0; first < frames; first += blockFrames) {
        int count = minInt(blockFrames, frames - first);
        voicePoolPlay(pool, &(VoiceBlock){audio.samples + first, 1, count, interpolation});
    }
    return channelOf(audio, 0);
}

/* The pool takes over the spec's sample. */
static VoicePool *poolPlaying(VoiceSpec spec) {
    VoicePool *pool = voicePoolCreate(1, sizeof(Voice), TEST_RATE);
    spec.outputRate = TEST_RATE;
    spec.gains[0] = 1.0F;
    voiceStart(voicePoolTake(pool, 0), &spec);
    release(spec.sample);
    return pool;
}

static void drop(void *object) {
    release(object);
    collectGarbage();
}

static Signal playSpec(VoiceSpec spec, Interpolation interpolation, int frames) {
    VoicePool *pool = poolPlaying(spec);
    Signal out = playPool(pool, interpolation, frames, BLOCK_FRAMES);
    drop(pool);
    return out;
}

static double largestBend(Signal signal) {
    double largest = 0.0;
    for (int i = 2; i < signal.frames; i++) {
        largest = fmax(largest, fabs(signal.at[i] - 2.0 * signal.at[i - 1] + signal.at[i - 2]));
    }
    return largest;
}

static Signal after(Signal signal, int first) {
    return (Signal){signal.at + first, signal.frames - first};
}

TEST(voiceCopiesItsRegionExactlyFromItsOffsetInEitherDirection) {
    for (int speed = -1; speed <= 1; speed += 2) {
        VoiceSpec spec = {rampSample(500), .from = 100, .to = 300, .speed = speed, .delay = 70};
        Signal out = playSpec(spec, INTERPOLATE_SINC, 400);
        for (int i = 0; i < out.frames; i++) {
            int expected = speed > 0 ? 100 + (i - 70) : 299 - (i - 70);
            ck_assert_float_eq(out.at[i], i >= 70 && i < 270 ? (float)expected : 0.0F);
        }
    }
}

TEST(grainStartsBetweenFramesUnderAHannWindow) {
    VoiceSpec spec = {rampSample(2000), .skip = 100,   .speed = 1.5,  .delay = 10.25,
                      .length = 400,    .fadeIn = 200, .fadeOut = 200};
    Signal out = playSpec(spec, INTERPOLATE_CUBIC, 500);
    for (int i = 0; i < out.frames; i++) {
        double age = clampDouble(i - 10.25, 0.0, 400.0);
        double window = pow(sin(M_PI * age / 400.0), 2.0);
        ck_assert_double_eq_tol(out.at[i], (100.0 + 1.5 * age) * window, 1e-3);
    }
}

TEST(accelerationAddsToTheSpeedOnEveryFrame) {
    VoiceSpec spec = {rampSample(2000), .speed = 1, .acceleration = 0.002, .length = 500};
    Signal out = playSpec(spec, INTERPOLATE_LINEAR, 500);
    ck_assert_double_eq_tol(out.at[499], 499 + 0.002 * 499 * 498 / 2, 1e-3);
}

TEST(seamlessLoopStaysAPureToneAtAnySpeedAndLength) {
    const double speeds[] = {0.77, -1.37, 3.1};
    for (int i = 0; i < COUNT_OF(speeds); i++) {
        const double periods[] = {48.0, 109.0909};
        for (int p = 0; p < COUNT_OF(periods); p++) {
            double hz = TEST_RATE / periods[p];
            VoiceSpec spec = {sineSample(p ? 4800 : 480, hz, 1.0), .to = 10 * periods[p],
                              .loops = true, .loopFade = 480, .speed = speeds[i]};
            Signal out = playSpec(spec, INTERPOLATE_SINC, 5000);
            double start = speeds[i] < 0 ? spec.to - 1 : 0.0;
            for (int n = 0; n < out.frames; n += 7) {
                double ideal = sin(1.0 + TWO_PI * (start + n * speeds[i]) / periods[p]);
                ck_assert_double_eq_tol(out.at[n], ideal, p ? 0.05 : 1e-5);
            }
        }
    }
}

TEST(loopThatWouldClickIsSmoothAndKeepsItsPeriod) {
    for (int from = 0; from <= 1000; from += 1000) {
        VoiceSpec spec = {sineSample(from + 2450, 220.0, 1.0), .from = from, .loops = true,
                          .loopFade = 480, .speed = 1};
        Signal out = playSpec(spec, INTERPOLATE_SINC, 3 * 2450);
        double radians = TWO_PI * 220.0 / TEST_RATE;
        ck_assert_double_lt(largestBend(out), 1.3 * radians * radians);
        ck_assert_double_lt(largestDifference((Signal){out.at, 4900}, after(out, 2450)), 1e-6);
        ck_assert_float_eq(out.at[2450], (float)sin(1.0 + radians * from));
    }
}

TEST(drumOnTheFirstFrameKeepsItsAttackAndGetsNoForetaste) {
    Sample *drum = sineSample(9600, 60.0, M_PI / 2);
    for (int i = 0; i < drum->frames; i++) {
        drum->planes[0][i] *= expf((float)-i / 2000.0F);
    }
    VoiceSpec spec = {drum, .loops = true, .loopFade = 480, .speed = 1};
    Signal out = playSpec(spec, INTERPOLATE_SINC, 19200);
    ck_assert_float_eq(out.at[9600], 1.0F);
    ck_assert_double_lt(peakOf((Signal){out.at + 9000, 600}), 0.012);
    ck_assert_double_lt(fabsf(out.at[9599]), 1e-4);
}

TEST(timescaleLengthensAtTheSamePitch) {
    VoiceSpec spec = {sineSample(12000, 433.0, 0.0), .speed = 1, .timescale = 2,
                      .timescaleWindow = 4800};
    Signal out = playSpec(spec, INTERPOLATE_CUBIC, 30000);
    ck_assert_double_eq_tol(amplitudeAt(between(out, 0.0, 0.4), 433.0), 1.0, 0.05);
    ck_assert_double_eq_tol(frequencyOf(between(out, 0.0, 0.4)), 433.0, 0.3);
    ck_assert_double_gt(peakOf(between(out, 0.47, 0.48)), 0.1);
    ck_assert_double_eq(peakOf(after(out, 24000)), 0.0);
}

TEST(releaseFadesFromItsOffsetAndASecondOnlyHastensIt) {
    VoicePool *pool = poolPlaying((VoiceSpec){levelSample(100), .loops = true, .speed = 1});
    voicePoolRelease(pool, 10, 1000);
    Signal slow = playPool(pool, INTERPOLATE_CUBIC, 510, 17);
    ck_assert_float_eq(slow.at[10], 1.0F);
    ck_assert_double_eq_tol(slow.at[260], pow(cos(M_PI / 8), 2.0), 1e-5);
    voicePoolRelease(pool, 0, 5000);
    voicePoolRelease(pool, 0, 100);
    Signal fast = playPool(pool, INTERPOLATE_CUBIC, 200, 64);
    ck_assert_double_eq_tol(fast.at[0], 0.5, 1e-5);
    ck_assert_double_lt(largestStep(fast), 0.01);
    ck_assert_double_eq(peakOf(after(fast, 100)), 0.0);
    ck_assert_int_eq(pool->count, 0);
    drop(pool);
}

TEST(fadesCanBeHandedOutForEffectsToComeBefore) {
    VoiceSpec spec = {levelSample(100), .speed = 1, .delay = 4, .length = 40, .fadeOut = 20};
    VoicePool *pool = poolPlaying(spec);
    float out[BLOCK_FRAMES];
    float fades[BLOCK_FRAMES];
    voicePlay(pool->voices[0],
              &(VoiceBlock){out, 1, BLOCK_FRAMES, .replaces = true, .fades = fades});
    ck_assert(out[34] == 1.0F && fades[3] == 0.0F && fades[4] == 1.0F && fades[44] == 0.0F);
    ck_assert_double_eq_tol(fades[34], 0.5, 1e-6);
    drop(pool);
}

TEST(fullPoolFadesItsOldestVoiceAndNeverOverflows) {
    Sample *sample = levelSample(100);
    VoicePool *pool = voicePoolCreate(2, sizeof(Voice), TEST_RATE);
    VoiceSpec spec = {sample, TEST_RATE, .loops = true, .speed = 1};
    Signal out = {0};
    for (int i = 0; i < 3; i++) {
        spec.gains[0] = (float)(1 << i);
        voiceStart(voicePoolTake(pool, 0), &spec);
        out = playPool(pool, INTERPOLATE_CUBIC, 480, BLOCK_FRAMES);
    }
    ck_assert_float_eq(out.at[0], 7.0F);
    ck_assert_float_eq(out.at[479], 6.0F);
    ck_assert_double_lt(largestStep(out), 0.01);
    for (int i = 0; i < 100; i++) {
        voiceStart(voicePoolTake(pool, 0), &spec);
        playPool(pool, INTERPOLATE_CUBIC, 1, 1);
        ck_assert_int_eq(voicePoolHeld(pool), 2);
    }
    release(sample);
    drop(pool);
}

TEST(blockLengthDoesNotChangeTheSound) {
    Signal outs[2];
    for (int i = 0; i < 2; i++) {
        VoicePool *pool = poolPlaying((VoiceSpec){sineSample(1234, 440.0, 1.0), .loops = true,
                                                  .loopFade = 480, .speed = -1.3, .delay = 80.5,
                                                  .length = 3000, .fadeIn = 99, .fadeOut = 500});
        outs[i] = playPool(pool, INTERPOLATE_SINC, 3200, i ? 7 : BLOCK_FRAMES);
        drop(pool);
    }
    ck_assert_double_lt(largestDifference(outs[0], outs[1]), 2e-6);
}

static double pick(double most) {
    double value = most * pow(draw(), 3.0);
    return draw() < 0.3 ? floor(value) : value;
}

static Sample *noiseSample(int channels, int frames) {
    Sample *sample = sampleCreate(channels, frames, draw() < 0.2 ? 192000 : 44100);
    for (int i = 0; i < channels * frames; i++) {
        sample->planes[i % channels][i / channels] = (float)draw();
    }
    return sample;
}

TEST(noRegionOrSpeedReadsOutOfBoundsOrGivesWildOutput) {
    const int lengths[] = {0, 1, 2, 5, 70, 3000};
    interpolateInit();
    for (int trial = 0; trial < 600; trial++) {
        int frames = lengths[trial % COUNT_OF(lengths)];
        Sample *sample = noiseSample(1 + (int)pick(4), frames);
        Voice voice = {0};
        voiceStart(&voice, &(VoiceSpec){sample,
                                        TEST_RATE,
                                        {1, 1},
                                        .from = pick(frames + 2),
                                        .to = pick(2 * frames),
                                        .skip = pick(5000),
                                        .loops = draw() < 0.7,
                                        .loopFade = pick(2000),
                                        .speed = pick(64) - pick(64),
                                        .acceleration = trial % 7 ? 0.0 : -0.01,
                                        .delay = pick(100),
                                        .length = floor(pick(900)),
                                        .timescale = trial % 5 ? 0.0 : pick(4)});
        for (int block = 0; block < 6; block++) {
            Audio out = audioCreate(1 + trial % 4, BLOCK_FRAMES);
            voicePlay(&voice, &(VoiceBlock){out.samples, out.channels, BLOCK_FRAMES - (int)pick(63),
                                            (Interpolation)pick(4), .replaces = true});
            double level = rmsOf((Signal){out.samples, out.channels * BLOCK_FRAMES});
            ck_assert_msg(level < 5.0, "trial %d gave %g", trial, level);
        }
        voiceStop(&voice);
        drop(sample);
    }
}
