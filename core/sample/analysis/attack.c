/* The attack is the frame that best parts a stretch of sound into a quiet piece and a loud one, by
 * the likelihood of two variances. A kick shows best in the sound itself, and a hat over a bass
 * note in its differences, so each is tried. */
#include "core/sample/analysis/attack.h"

#include "core/base/memory.h"

enum { DIFFERENCES = 2 };

static const double SECONDS_BEFORE = 0.02;
static const double SECONDS_AFTER = 0.014;
static const double SHORTEST_PIECE = 0.003;

/* Beside the mean energy: fainter sound, such as a resampler's ringing, begins no hit. */
static const double FAINT = 1e-3;

typedef struct {
    int frame;
    double likelihood;
} Parting;

void fetchLooped(const Sample *sample, int64_t first, int count, float *const *planes) {
    int inside = (int)clampDouble((double)(sample->frames - first), 0.0, count);
    sampleFetch(sample, first, inside, planes);
    float *rest[MAX_CHANNELS] = {0};
    for (int c = 0; c < sample->channels; c++) {
        rest[c] = planes[c] + inside;
    }
    sampleFetch(sample, first + inside - sample->frames, count - inside, rest);
}

/* `sums` has the energy before each of `count` + 1 frames. */
static void tryPartings(const double *sums, int count, int first, int end, Parting *best) {
    double mean = sums[count] / count;
    double faint = FAINT * mean;
    double unparted = count * log(mean + faint);
    for (int frame = first; frame < end; frame++) {
        double before = sums[frame] / frame + faint;
        double after = (sums[count] - sums[frame]) / (count - frame) + faint;
        if (after > before) {
            double likelihood = unparted - frame * (double)logf((float)before) -
                                (count - frame) * (double)logf((float)after);
            if (likelihood > best->likelihood) {
                *best = (Parting){frame, likelihood};
            }
        }
    }
}

static void sumEnergy(float *const *planes, int channels, int count, double *sums) {
    for (int i = 0; i < count; i++) {
        sums[i + 1] = sums[i];
        for (int c = 0; c < channels; c++) {
            float value = planes[c][DIFFERENCES + i];
            sums[i + 1] += (double)value * value;
        }
    }
}

static void differentiate(float *const *planes, int channels, int count) {
    for (int c = 0; c < channels; c++) {
        for (int i = count - 1; i > 0; i--) {
            planes[c][i] -= planes[c][i - 1];
        }
    }
}

int64_t attackFind(const Sample *sample, int64_t near, int64_t earliest) {
    int margin = maxInt(1, (int)(SHORTEST_PIECE * sample->sampleRate));
    int64_t first = near - (int64_t)(SECONDS_BEFORE * sample->sampleRate);
    first = earliest > 0 && first < earliest - margin ? earliest - margin : first;
    int count = maxInt((int)(near - first) + (int)(SECONDS_AFTER * sample->sampleRate), 2 * margin);
    int stride = count + DIFFERENCES;
    float *memory = allocate((size_t)sample->channels * (size_t)stride * sizeof(float));
    double *sums = allocate((size_t)(count + 1) * sizeof(double));
    float *planes[MAX_CHANNELS] = {0};
    for (int c = 0; c < sample->channels; c++) {
        planes[c] = memory + c * stride;
    }
    fetchLooped(sample, first - DIFFERENCES, stride, planes);
    Parting best = {(int)(near - first), 0.0};
    for (int order = 0; order <= DIFFERENCES; order++) {
        sumEnergy(planes, sample->channels, count, sums);
        tryPartings(sums, count, margin, count - margin, &best);
        differentiate(planes, sample->channels, stride);
    }
    free(memory);
    free(sums);
    return first + best.frame > earliest ? first + best.frame : earliest;
}
