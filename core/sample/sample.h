/* A sound file, decoded once and shared by all who play it. A small one lies in memory; a large
 * one is streamed through pages that its players share. Live, one that is to lie in memory may be
 * streamed at first, while it is being loaded. */
#pragma once

#include "core/base/shared.h"
#include "core/dsp/dsp.h"

/* Zeros before and after each plane in memory, so that kernels may read past the ends. */
enum { SAMPLE_GUARD_FRAMES = 512 };

typedef struct {
    int64_t first, count;
} FrameSpan;

typedef struct Sample {
    Shared shared;
    char *path;
    int channels;
    int64_t frames;
    double sampleRate;

    /* Frame 0 of each channel, aligned. They may be used once `stream` has been seen to be NULL,
     * which it then stays. */
    float *planes[MAX_CHANNELS];
    _Atomic(struct Stream *) stream;
    struct Stream *ownStream; /* outlasts `stream`, since a reader may still be in it */
    bool staysStreamed;

    struct Study *_Atomic study; /* a shared object, once analysis.h has been asked */

    /* From the file's own tags; NaN where it has none. Loop points are in seconds. */
    double bpm, beats, loopFrom, loopTo;

    /* Of a sound that a module keeps in pieces, with no planes: copies frames that lie inside it.
     */
    void (*assemble)(const struct Sample *sample, FrameSpan span, float *const *planes,
                     int64_t offset);
} Sample;

static inline double sampleDuration(const Sample *sample) {
    return (double)sample->frames / sample->sampleRate;
}

static inline bool sampleIsLoading(const Sample *sample) {
    return sample->stream && !sample->staysStreamed;
}

/* [control] Silence in memory, for a module to record into. */
Sample *sampleCreate(int channels, int64_t frames, double sampleRate);

/* [control] A sample that owns `stream`. */
Sample *sampleOfStream(struct Stream *stream, int channels, int64_t frames, double sampleRate);

/* [not audio] Silent planes that fit a sample, for its loader to fill. */
void samplePlanesCreate(const Sample *sample, float **planes);
void samplePlanesFree(float *const *planes);

/* [not audio] Has a sample own and play from these planes. NULL only lets the stream's file and
 * pages go, for a sample that nobody holds any more. */
void sampleLeaveStream(Sample *sample, float *const *planes);

/* [any] The memory that it takes; for a lasting stream, the usual amount. */
size_t sampleBytes(const Sample *sample);

/* [audio] Copies frames into one plane for each channel, with zeros outside the file. If the disk
 * is late it asks for the frames, counts the event, writes zeros and gives false; in an offline
 * render it waits instead. */
bool sampleRead(const Sample *sample, int64_t first, int count, float *const *planes);

/* [worker] As sampleRead(), but it waits for the disk, so it is never late. Hold a reference
 * meanwhile. It is how a file is analysed or copied: its own planes may be absent. If it is
 * being loaded it waits for all of that, so as to give what a render would: no errand may call it.
 */
void sampleFetch(const Sample *sample, int64_t first, int count, float *const *planes);

/* [audio] Says that these frames will be read soon, which fetches them or keeps them. Gives
 * whether they are there now, which offline is always. Cheap enough for every block. */
bool sampleExpect(const Sample *sample, int64_t first, int64_t count);

/* [control] Fetches the frames on both sides of a cue, so that it plays at once. It waits for them
 * only while nothing is playing. */
void sampleWarm(const Sample *sample, int64_t frame);

/* [any] How often live playback has found the disk late. */
unsigned sampleLateReads(void);
