#include "core/sample/decode.h"

#include <inttypes.h>
#include <string.h>

#include "core/base/log.h"
#include "core/base/memory.h"
#include "core/sample/stream.h"

enum {
    MOST_SAMPLES_IN_MEMORY = 32 << 20,
    /* More than ordinary compression reaches. It bounds the first allocation by the file's real
     * size, whatever its header claims. */
    LIKELY_SAMPLES_PER_BYTE = 16,
};

/* Eight days at 48 kHz. */
static const int64_t mostFrames = (int64_t)1 << 35;

static int64_t smaller(int64_t a, int64_t b) {
    return a < b ? a : b;
}

/* Reads until the file runs out, or up to `limit` frames. */
static Sample *decodeWhole(SoundReader *reader, int64_t limit) {
    SoundInfo info = readerInfo(reader);
    int64_t likelyFrames = info.bytes * LIKELY_SAMPLES_PER_BYTE / info.channels;
    Sample *sample = sampleCreate(info.channels, smaller(likelyFrames, limit), info.sampleRate);
    int64_t done = readerRead(reader, 0, sample->frames, sample->planes);
    while (done == sample->frames && done < limit) {
        sampleResize(sample, smaller(2 * done, limit));
        float *rest[MAX_CHANNELS];
        for (int c = 0; c < sample->channels; c++) {
            rest[c] = sample->planes[c] + done;
        }
        done += readerRead(reader, done, sample->frames - done, rest);
    }
    sampleResize(sample, done);
    return sample;
}

static bool hasFrame(SoundReader *reader, int64_t frame) {
    float samples[MAX_CHANNELS];
    float *planes[MAX_CHANNELS];
    for (int c = 0; c < MAX_CHANNELS; c++) {
        planes[c] = &samples[c];
    }
    return readerRead(reader, frame, 1, planes) == 1;
}

/* By bisection, for a file that has at least `known` frames but fewer than it claims. */
static int64_t findLength(SoundReader *reader, int64_t known) {
    int64_t atMost = smaller(readerInfo(reader).claimedFrames, mostFrames);
    while (known < atMost) {
        int64_t middle = known + (atMost - known + 1) / 2;
        if (hasFrame(reader, middle - 1)) {
            known = middle;
        } else {
            atMost = middle - 1;
        }
    }
    return known;
}

/* The file's length if it is over `limit`, or else 0. To reach a frame of an MP3 is to read all
 * before it, so its estimate has to do. */
static int64_t lengthIfOver(SoundReader *reader, int64_t limit) {
    SoundInfo info = readerInfo(reader);
    bool hasClaim = info.claimedFrames != INT64_MAX;
    if (info.claimedFrames <= limit) {
        return 0;
    }
    if (hasClaim && info.claimIsEstimate && !info.cutShort) {
        return info.claimedFrames;
    }
    if (!hasFrame(reader, limit)) {
        return 0;
    }
    bool claimHolds = hasClaim && hasFrame(reader, info.claimedFrames - 1);
    return claimHolds ? info.claimedFrames : findLength(reader, limit + 1);
}

static Sample *decode(SoundReader *reader, DecodeOptions options, Error *error) {
    SoundInfo info = readerInfo(reader);
    if (info.claimedFrames != INT64_MAX && info.claimedFrames > mostFrames) {
        errorSet(error, "its header claims %" PRId64 " frames, and the limit is %" PRId64,
                 info.claimedFrames, mostFrames);
        return NULL;
    }
    int64_t samples = options.samplesInMemory ? options.samplesInMemory : MOST_SAMPLES_IN_MEMORY;
    int64_t limit = samples / info.channels;
    int64_t frames = lengthIfOver(reader, limit);
    if (frames > 0) {
        Stream *stream = streamCreate(reader, frames, options.offline);
        return sampleOfStream(stream, info.channels, frames, info.sampleRate);
    }
    Sample *sample = decodeWhole(reader, smaller(info.claimedFrames, limit + 1));
    if (sample->frames > 0 && sample->frames <= limit) {
        return sample;
    }
    errorSet(error, sample->frames > 0 ? "it is too long for memory, and has no way to seek"
                                       : "it holds no audio");
    release(sample);
    return NULL;
}

static void warnOfDamage(const SoundReader *reader, const Sample *sample) {
    SoundInfo info = readerInfo(reader);
    bool promisesLength = info.claimedFrames != INT64_MAX && !info.claimIsEstimate;
    if (info.cutShort || (promisesLength && sample->frames < info.claimedFrames)) {
        logWarning("'%s' is truncated; playing the %.3f s that it has", sample->path,
                   sampleDuration(sample));
    }
    if (readerZeroedSamples(reader) > 0) {
        logWarning("'%s' has samples that are not finite or absurdly large; zeroed %" PRId64,
                   sample->path, readerZeroedSamples(reader));
    }
}

Sample *decodeFile(const char *path, DecodeOptions options, Error *error) {
    SoundReader *reader = readerOpen(path, error);
    Sample *sample = reader ? decode(reader, options, error) : NULL;
    if (sample) {
        free(sample->path);
        sample->path = copyText(path);
        readerReadTags(reader, sample);
        warnOfDamage(reader, sample);
    } else {
        errorSet(error, "cannot read '%s': %s", path, error->text);
    }
    if (sample && sample->stream) {
        sampleWarm(sample, 0);
    } else if (reader) {
        readerClose(reader);
    }
    return sample;
}
