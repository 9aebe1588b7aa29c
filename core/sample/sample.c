#include "core/sample/sample.h"

#include <string.h>

#include "core/base/clock.h"
#include "core/base/errand.h"
#include "core/base/memory.h"
#include "core/sample/hurry.h"
#include "core/sample/pages.h"
#include "core/sample/stream.h"

enum {
    FLOATS_PER_LINE = CACHE_LINE / sizeof(float),
    QUICKLY_FREED_BYTES = 4 << 20,
};

/* On each side of a cue: enough to play until the stream's worker has taken over. */
enum { WARMED_FRAMES = 16384 };

static const double LOADING_POLL_SECONDS = 0.002;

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

void samplePlanesCreate(const Sample *sample, float **planes) {
    float *memory = allocateForAudio(planeBytes(sample));
    for (int c = 0; c < sample->channels; c++) {
        planes[c] = memory + SAMPLE_GUARD_FRAMES + (size_t)c * planeStride(sample->frames);
    }
}

void samplePlanesFree(float *const *planes) {
    if (planes[0]) {
        free(planes[0] - SAMPLE_GUARD_FRAMES);
    }
}

static bool freeFirstPlane(void *plane) {
    samplePlanesFree((float *[]){plane});
    return false;
}

static void destroySample(void *object) {
    Sample *sample = object;
    if (sample->ownStream) {
        streamDestroy(sample->ownStream);
    }
    if (inHurry() && sample->planes[0] && planeBytes(sample) > QUICKLY_FREED_BYTES) {
        errandQueue(freeFirstPlane, sample->planes[0]);
    } else {
        samplePlanesFree(sample->planes);
    }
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
    samplePlanesCreate(sample, sample->planes);
    return sample;
}

Sample *sampleOfStream(Stream *stream, int channels, int64_t frames, double sampleRate) {
    Sample *sample = createWithoutAudio(channels, frames, sampleRate);
    sample->stream = sample->ownStream = stream;
    return sample;
}

void sampleLeaveStream(Sample *sample, float *const *planes) {
    if (planes) {
        memcpy(sample->planes, planes, sizeof sample->planes);
        sample->stream = NULL;
    }
    streamRetire(sample->ownStream);
}

size_t sampleBytes(const Sample *sample) {
    return sample->staysStreamed ? PAGES_USUAL_BYTES : planeBytes(sample);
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
    Stream *stream = sample->stream;
    if (stream && streamRead(stream, span, planes, span.first - first)) {
        return true;
    }
    /* It may have moved into memory just now, and lost its pages for that reason. */
    if (stream && sample->stream) {
        clear(sample, planes, count);
        streamNoteLate(stream);
        atomic_fetch_add_explicit(&lateReads, 1, memory_order_relaxed);
        return false;
    }
    for (int c = 0; c < sample->channels; c++) {
        memcpy(planes[c] + (span.first - first), sample->planes[c] + span.first,
               (size_t)span.count * sizeof(float));
    }
    return true;
}

void sampleFetch(const Sample *sample, int64_t first, int count, float *const *planes) {
    while (sampleIsLoading(sample)) {
        sleepSeconds(LOADING_POLL_SECONDS);
    }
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
    Stream *stream = sample->stream;
    return !stream || span.count == 0 || streamExpect(stream, span) || !sample->stream;
}

void sampleWarm(const Sample *sample, int64_t frame) {
    FrameSpan span = insideFile(sample, frame - WARMED_FRAMES, 2 * (int64_t)WARMED_FRAMES);
    Stream *stream = sample->stream;
    if (!stream || span.count == 0) {
        return;
    }
    if (inHurry()) {
        streamWarmSoon(stream, span);
    } else {
        streamWarmNow(stream, span);
    }
}

unsigned sampleLateReads(void) {
    return atomic_load_explicit(&lateReads, memory_order_relaxed);
}
