#include "core/sample/sample.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/sample/pages.h"
#include "core/sample/stream.h"

enum {
    FLOATS_PER_LINE = CACHE_LINE / sizeof(float),
    SMALL_CUT_SHARE = 4,
};

/* On each side of a cue: enough to play until the stream's worker has taken over. */
enum { WARMED_FRAMES = 16384 };

static atomic_uint lateReads;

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
    if (sample->stream) {
        streamDestroy(sample->stream);
    }
    freePlanes(sample->planes);
    release(sample->study);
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

Sample *sampleOfStream(Stream *stream, int channels, int64_t frames, double sampleRate) {
    Sample *sample = createWithoutAudio(channels, frames, sampleRate);
    sample->stream = stream;
    return sample;
}

void sampleResize(Sample *sample, int64_t frames) {
    /* Moving would take twice the memory for a moment, which a small saving is not worth. */
    int64_t cut = sample->frames - frames;
    if (cut >= 0 && cut <= sample->frames / SMALL_CUT_SHARE) {
        for (int c = 0; c < sample->channels; c++) {
            memset(sample->planes[c] + frames, 0, (size_t)cut * sizeof(float));
        }
        sample->frames = frames;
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
    return sample->stream ? PAGES_USUAL_BYTES : planeBytes(sample);
}

/* The part of a span that lies in the file. Its count is 0 if none does. */
static FrameSpan insideFile(const Sample *sample, int64_t first, int64_t count) {
    int64_t from = first > 0 ? first : 0;
    int64_t to = first + count < sample->frames ? first + count : sample->frames;
    return (FrameSpan){from, from < to ? to - from : 0};
}

static void clear(const Sample *sample, float *const *planes, int count) {
    for (int c = 0; c < sample->channels; c++) {
        memset(planes[c], 0, (size_t)count * sizeof(float));
    }
}

bool sampleRead(const Sample *sample, int64_t first, int count, float *const *planes) {
    FrameSpan span = insideFile(sample, first, count);
    if (span.count < count) {
        clear(sample, planes, count);
    }
    if (span.count == 0) {
        return true;
    }
    if (sample->assemble) {
        sample->assemble(sample, span, planes, span.first - first);
        return true;
    }
    if (!sample->stream) {
        for (int c = 0; c < sample->channels; c++) {
            memcpy(planes[c] + (span.first - first), sample->planes[c] + span.first,
                   (size_t)span.count * sizeof(float));
        }
        return true;
    }
    bool there = streamRead(sample->stream, span, planes, span.first - first);
    if (!there) {
        clear(sample, planes, count);
        atomic_fetch_add_explicit(&lateReads, 1, memory_order_relaxed);
    }
    return there;
}

void sampleFetch(const Sample *sample, int64_t first, int count, float *const *planes) {
    if (!sample->stream) {
        sampleRead(sample, first, count, planes);
        return;
    }
    FrameSpan span = insideFile(sample, first, count);
    clear(sample, planes, count);
    if (span.count > 0) {
        streamFetch(sample->stream, span, planes, span.first - first);
    }
}

bool sampleExpect(const Sample *sample, int64_t first, int64_t count) {
    FrameSpan span = insideFile(sample, first, count);
    return !sample->stream || span.count == 0 || streamExpect(sample->stream, span);
}

void sampleWarm(const Sample *sample, int64_t frame) {
    FrameSpan span = insideFile(sample, frame - WARMED_FRAMES, 2 * (int64_t)WARMED_FRAMES);
    if (sample->stream && span.count > 0) {
        streamWarm(sample->stream, span);
    }
}

unsigned sampleLateReads(void) {
    return atomic_load_explicit(&lateReads, memory_order_relaxed);
}
