#include "core/sample/decode.h"

#include <inttypes.h>

#include "core/base/log.h"
#include "core/base/memory.h"
#include "core/sample/loading.h"
#include "core/sample/pages.h"
#include "core/sample/stream.h"

enum { MOST_SAMPLES_IN_MEMORY = 32 << 20 };

static const int64_t samplesAtOnce[] = {
    [HASTE_NONE] = 4 << 20,
    [HASTE_SOME] = 128 << 10,
    [HASTE_UTMOST] = 0,
};

/* Eight days at 48 kHz. */
static const int64_t mostFrames = (int64_t)1 << 35;

static int64_t smaller(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static bool hasFrames(SoundReader *reader, int64_t frames) {
    return readerRead(reader, frames - 1, 1, NULL) == 1;
}

/* A file mostly has all that it may have, or else nearly so; bisection is for the others. */
static int64_t findLength(SoundReader *reader) {
    enum { QUICKLY_READ = 2 * PAGE_FRAMES };
    SoundInfo info = readerInfo(reader);
    int64_t atMost = smaller(info.mostFrames, mostFrames);
    if (info.hasMostFrames || atMost == 0 || hasFrames(reader, atMost)) {
        return atMost;
    }
    int64_t known = 0;
    for (int64_t tried = atMost - QUICKLY_READ; atMost - known > QUICKLY_READ;) {
        if (hasFrames(reader, tried)) {
            known = tried;
        } else {
            atMost = tried - 1;
        }
        tried = known + (atMost - known + 1) / 2;
    }
    return known + readerRead(reader, known, atMost - known, NULL);
}

/* A player looks at both edges before its first frame. */
static void fetchEdges(Stream *stream, int64_t frames, bool seeksQuickly, Haste haste) {
    int64_t start = smaller(frames, haste == HASTE_NONE ? 2 * PAGE_FRAMES : PAGE_FRAMES);
    int64_t end = smaller(frames, PAGE_FRAMES / 2);
    streamWarmNow(stream, (FrameSpan){0, start});
    if (seeksQuickly) {
        streamWarmNow(stream, (FrameSpan){frames - end, end});
    }
}

static Sample *openStream(const SoundReader *reader, int64_t frames, StreamKind kind, Haste haste) {
    SoundInfo info = readerInfo(reader);
    Stream *stream = streamCreate(readerCopy(reader), frames, kind);
    if (kind != STREAM_OFFLINE && haste != HASTE_UTMOST) {
        fetchEdges(stream, frames, info.seeksQuickly, haste);
    }
    Sample *sample = sampleOfStream(stream, info.channels, frames, info.sampleRate);
    sample->staysStreamed = kind != STREAM_STOPGAP;
    return sample;
}

static Sample *decodeWhole(SoundReader *reader, int64_t frames) {
    SoundInfo info = readerInfo(reader);
    Sample *sample = sampleCreate(info.channels, frames, info.sampleRate);
    if (loadNow(sample, reader)) {
        return sample;
    }
    release(sample);
    return NULL;
}

static Sample *decode(SoundReader *reader, DecodeOptions options) {
    int64_t frames = findLength(reader);
    int64_t samples = frames * readerInfo(reader).channels;
    if (frames == 0) {
        return NULL;
    }
    if (samples > (options.samplesInMemory ? options.samplesInMemory : MOST_SAMPLES_IN_MEMORY)) {
        StreamKind kind = options.offline ? STREAM_OFFLINE : STREAM_LIVE;
        return openStream(reader, frames, kind, options.haste);
    }
    if (options.offline || samples <= samplesAtOnce[options.haste]) {
        return decodeWhole(reader, frames);
    }
    return openStream(reader, frames, STREAM_STOPGAP, options.haste);
}

static void warnOfUntidiness(SoundInfo info, const Sample *sample) {
    if (info.cutShort || (info.claimedFrames != INT64_MAX && sample->frames < info.claimedFrames)) {
        logWarning("'%s' is truncated; playing the %.3f s that it has", sample->path,
                   sampleDuration(sample));
    }
    if (info.remark) {
        logWarning("'%s' %s", sample->path, info.remark);
    }
}

static Sample *decodeChecked(SoundReader *reader, DecodeOptions options, Error *error) {
    SoundInfo info = readerInfo(reader);
    if (info.claimedFrames != INT64_MAX && info.claimedFrames > mostFrames) {
        errorSet(error, "its header claims %" PRId64 " frames, and the limit is %" PRId64,
                 info.claimedFrames, mostFrames);
        return NULL;
    }
    Sample *sample = decode(reader, options);
    if (!sample) {
        errorSet(error, "it holds no audio");
        return NULL;
    }
    free(sample->path);
    sample->path = copyText(info.path);
    readerGiveTags(reader, sample);
    warnOfUntidiness(info, sample);
    return sample;
}

Sample *decodeFile(const char *path, DecodeOptions options, Error *error) {
    SoundReader *reader = readerOpen(path, error);
    Sample *sample = reader ? decodeChecked(reader, options, error) : NULL;
    if (!sample) {
        errorSet(error, "cannot read '%s': %s", path, error->text);
    } else if (sampleIsLoading(sample)) {
        loadInBackground(sample, readerCopy(reader));
    }
    if (reader) {
        readerClose(reader);
    }
    return sample;
}
