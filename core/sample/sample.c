#include "core/sample/sample.h"

#include <string.h>

#include "core/base/memory.h"

enum { FLOATS_PER_LINE = CACHE_LINE / sizeof(float) };

/* The planes share one allocation, and the zeros between two of them guard both. */
static size_t planeStride(int64_t frames) {
    size_t lines = ((size_t)frames + FLOATS_PER_LINE - 1) / FLOATS_PER_LINE;
    return lines * FLOATS_PER_LINE + SAMPLE_GUARD_FRAMES;
}

static size_t planeBytes(const Sample *sample) {
    size_t floats = SAMPLE_GUARD_FRAMES + (size_t)sample->channels * planeStride(sample->frames);
    return floats * sizeof(float);
}

static void allocatePlanes(Sample *sample) {
    float *memory = allocateForAudio(planeBytes(sample));
    for (int c = 0; c < sample->channels; c++) {
        sample->planes[c] = memory + SAMPLE_GUARD_FRAMES + (size_t)c * planeStride(sample->frames);
    }
}

static void freePlanes(float *const *planes) {
    if (planes[0]) {
        free(planes[0] - SAMPLE_GUARD_FRAMES);
    }
}

static void destroySample(void *object) {
    Sample *sample = object;
    freePlanes(sample->planes);
    free(sample->path);
}

static Sample *createWithoutAudio(int channels, int64_t frames, double sampleRate) {
    Sample *sample = sharedCreate(sizeof *sample, destroySample);
    sample->path = copyText("");
    sample->channels = channels;
    sample->frames = frames;
    sample->sampleRate = sampleRate;
    sample->bpm = sample->beats = sample->loopFrom = sample->loopTo = NAN;
    return sample;
}

Sample *sampleCreate(int channels, int64_t frames, double sampleRate) {
    Sample *sample = createWithoutAudio(channels, frames, sampleRate);
    allocatePlanes(sample);
    return sample;
}

void sampleResize(Sample *sample, int64_t frames) {
    if (frames == sample->frames) {
        return;
    }
    float *old[MAX_CHANNELS];
    memcpy(old, sample->planes, sizeof old);
    size_t kept = (size_t)(frames < sample->frames ? frames : sample->frames);
    sample->frames = frames;
    allocatePlanes(sample);
    for (int c = 0; c < sample->channels; c++) {
        memcpy(sample->planes[c], old[c], kept * sizeof(float));
    }
    freePlanes(old);
}

size_t sampleBytes(const Sample *sample) {
    return planeBytes(sample);
}

typedef struct {
    int64_t first, count;
} Span;

/* The part of a span that lies in the file. Its count is 0 if none does. */
static Span insideFile(const Sample *sample, int64_t first, int64_t count) {
    int64_t from = first > 0 ? first : 0;
    int64_t to = first + count < sample->frames ? first + count : sample->frames;
    return from < to ? (Span){from, to - from} : (Span){first, 0};
}

bool sampleRead(const Sample *sample, int64_t first, int count, float *const *planes) {
    Span span = insideFile(sample, first, count);
    for (int c = 0; c < sample->channels; c++) {
        if (span.count < count) {
            memset(planes[c], 0, (size_t)count * sizeof(float));
        }
        if (span.count > 0) {
            memcpy(planes[c] + (span.first - first), sample->planes[c] + span.first,
                   (size_t)span.count * sizeof(float));
        }
    }
    return true;
}

bool sampleExpect(const Sample *sample, int64_t first, int64_t count) {
    (void)first;
    (void)count;
    return !sample->stream;
}

void sampleWarm(const Sample *sample, int64_t frame) {
    (void)sample;
    (void)frame;
}

unsigned sampleLateReads(void) {
    return 0;
}
