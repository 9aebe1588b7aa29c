#include "core/dsp/resampling/interpolate.h"

#include "core/base/memory.h"
#include "core/dsp/random.h"
#include "core/dsp/resampling/interpolate_kernels.h"
#include "tests/support/audio.h"
#include "tests/support/test.h"

static double draw(void) {
    static uint64_t drawn;
    return randomUnit(1, &drawn);
}

static double uniform(double low, double high) {
    return low + (high - low) * draw();
}

/* The level of all that is not the ideal output, for a full-scale sine of `cycles` a frame. A tone
 * that the filter's edge turns down counts as ideal at the level it has. */
static double sincErrorDb(double cycles, double step) {
    enum { BLOCKS = 8, FRAMES = BLOCKS * BLOCK_FRAMES };
    static float source[2 * LONGEST_REACH + 17 * FRAMES];
    for (int i = 0; i < 2 * LONGEST_REACH + step * FRAMES + 1; i++) {
        source[i] = (float)sin(TWO_PI * cycles * (i - LONGEST_REACH));
    }
    float out[FRAMES];
    const double start = 0.37;
    for (int first = 0; first < FRAMES; first += BLOCK_FRAMES) {
        double at = start + first * step;
        interpolate(&(Resampling){.source = {source + LONGEST_REACH + (int)at},
                                  .out = {out + first},
                                  .gains = {1},
                                  .frames = BLOCK_FRAMES,
                                  .replaces = true,
                                  .start = at - floor(at),
                                  .step = step});
    }
    double ideal[FRAMES];
    double shared = 0.0;
    double energy = 0.0;
    for (int i = 0; i < FRAMES; i++) {
        ideal[i] = sin(TWO_PI * cycles * (start + i * step));
        shared += ideal[i] * out[i];
        energy += ideal[i] * ideal[i];
    }
    double heard = cycles * fmax(step, 1.0);
    double level = heard >= 0.5 ? 0.0 : heard < 0.3 ? 1.0 : shared / energy;
    double error = 0.0;
    for (int i = 0; i < FRAMES; i++) {
        error += pow(out[i] - level * ideal[i], 2.0);
    }
    return decibels(sqrt(2.0 * error / FRAMES));
}

TEST(sincKeepsErrorsAndAliases100DbDownAtEveryStep) {
    interpolateInit();
    for (int s = 0; s < 144; s++) {
        double step = 0.2 * pow(1.031, s);
        for (int c = 0; c < (step > 1.0 ? 29 : 27); c++) {
            double cycles = 0.003 + 0.01755 * c;
            double error = sincErrorDb(cycles, step);
            ck_assert_msg(error < -100.0, "%g dB for %g at step %g", error, cycles, step);
        }
    }
}

TEST(sincStopsWhatLandsJustAboveNyquist) {
    interpolateInit();
    const double steps[] = {1.001, 1.02, 1.125, 1.25, 1.375, 1.5, 2.0, 3.0, 4.0, 16.0};
    for (int s = 0; s < COUNT_OF(steps); s++) {
        for (int h = 0; h < 15 && 0.5001 + 0.002 * h < 0.5 * steps[s]; h++) {
            double heard = 0.5001 + 0.002 * h;
            double alias = sincErrorDb(heard / steps[s], steps[s]);
            ck_assert_msg(alias < -100.0, "%g dB for %g at step %g", alias, heard, steps[s]);
        }
    }
}

static float readOnce(Interpolation interpolation, const float *source, double start) {
    float out = 0.0F;
    interpolate(&(Resampling){.source = {source},
                              .out = {&out},
                              .gains = {1},
                              .frames = 1,
                              .interpolation = interpolation,
                              .start = start,
                              .step = 0.5});
    return out;
}

TEST(polynomialsFollowTheirFormulas) {
    interpolateInit();
    float source[2 * SHORTEST_REACH] = {[SHORTEST_REACH - 1] = 1, 2, 4, -8};
    const float *at = source + SHORTEST_REACH;
    ck_assert_float_eq(readOnce(INTERPOLATE_NONE, at, 0.75), 2.0F);
    ck_assert_float_eq(readOnce(INTERPOLATE_LINEAR, at, 0.75), 3.5F);
    ck_assert_float_eq(readOnce(INTERPOLATE_CUBIC, at, 0.5), (-1 + 9 * 2 + 9 * 4 + 8) / 16.0F);
    ck_assert_float_eq(readOnce(INTERPOLATE_CUBIC, at, 0.25),
                       (-9 + 111 * 2 + 29 * 4 + 3 * 8) / 128.0F);
}

/* Noise in an allocation of exactly the size that the job may read, for the address sanitizer. */
static float *fencedSource(const Resampling *job, int *origin) {
    double lowest = 0.0;
    double highest = 0.0;
    for (int i = 0; i < job->frames; i++) {
        double travel = job->travel ? job->travel[i] : i * job->step;
        lowest = fmin(lowest, travel);
        highest = fmax(highest, travel);
    }
    int reach = interpolationReach(job->interpolation, job->step);
    *origin = reach - (int)lowest;
    int size = *origin + (int)highest + reach + 1;
    float *source = allocate((size_t)size * sizeof(float));
    for (int i = 0; i < size; i++) {
        source[i] = (float)uniform(-1.0, 1.0);
    }
    return source;
}

static void compareKernels(Resampling job, int outputs) {
    float results[SIMD_AVX512 + 1][2][BLOCK_FRAMES];
    for (SimdLevel level = SIMD_PORTABLE; level <= simdLevel(); level++) {
        for (int i = 0; i < 2 * BLOCK_FRAMES; i++) {
            results[level][i / BLOCK_FRAMES][i % BLOCK_FRAMES] = 0.25F;
        }
        job.out[0] = results[level][0];
        job.out[1] = outputs == 2 ? results[level][1] : NULL;
        interpolationKernel(level)(&job);
        for (int c = 0; c < 2; c++) {
            Signal ours = {results[level][c], BLOCK_FRAMES};
            Signal portable = {results[SIMD_PORTABLE][c], BLOCK_FRAMES};
            ck_assert_double_lt(largestDifference(ours, portable), 2e-6);
            ck_assert(job.frames == BLOCK_FRAMES || results[level][c][job.frames] == 0.25F);
        }
    }
}

TEST(everyKernelEqualsThePortableOneAndStaysInReach) {
    interpolateInit();
    for (int trial = 0; trial < 4000; trial++) {
        double fastest = trial % 5 == 0 ? 20.0 : 2.0;
        double travel[BLOCK_FRAMES] = {0};
        float envelope[BLOCK_FRAMES] = {0};
        for (int i = 1; i < BLOCK_FRAMES; i++) {
            travel[i] = travel[i - 1] + uniform(-fastest, fastest);
            envelope[i] = (float)draw();
        }
        bool winds = draw() < 0.3;
        Resampling job = {
            .gains = {0.5F, -0.75F},
            .envelope = draw() < 0.5 ? envelope : NULL,
            .frames = (int)uniform(1, BLOCK_FRAMES + 1),
            .replaces = draw() < 0.5,
            .interpolation = (Interpolation)(trial % 4),
            .start = draw(),
            .step = winds ? fastest : uniform(-fastest, fastest),
            .travel = winds ? travel : NULL,
        };
        int origin = 0;
        float *left = fencedSource(&job, &origin);
        float *right = fencedSource(&job, &origin);
        job.source[0] = left + origin;
        job.source[1] = trial % 3 == 2 ? right + origin : NULL;
        compareKernels(job, trial % 3 == 0 ? 1 : 2);
        free(left);
        free(right);
    }
}
