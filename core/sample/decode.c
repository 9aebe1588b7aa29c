#include "core/sample/decode.h"

#include <inttypes.h>
#include <string.h>

#include "core/base/log.h"
#include "core/base/memory.h"
#include "core/sample/reader.h"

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

static Sample *decode(SoundReader *reader, bool offline, Error *error) {
    (void)offline;
    SoundInfo info = readerInfo(reader);
    if (info.claimedFrames != INT64_MAX && info.claimedFrames > mostFrames) {
        errorSet(error, "its header claims %" PRId64 " frames, and the limit is %" PRId64,
                 info.claimedFrames, mostFrames);
        return NULL;
    }
    int64_t limit = MOST_SAMPLES_IN_MEMORY / info.channels;
    Sample *sample = decodeWhole(reader, smaller(info.claimedFrames, limit));
    if (sample->frames == 0 || sample->frames == limit) {
        errorSet(error, sample->frames ? "it is too long" : "it holds no audio");
        release(sample);
        return NULL;
    }
    return sample;
}

static void warnOfDamage(const SoundReader *reader, const Sample *sample) {
    SoundInfo info = readerInfo(reader);
    if (info.cutShort || (sample->frames < info.claimedFrames && !info.claimIsEstimate)) {
        logWarning("'%s' is truncated; playing the %.3f s that it has", sample->path,
                   sampleDuration(sample));
    }
    if (readerZeroedSamples(reader) > 0) {
        logWarning("'%s' has samples that are not finite or absurdly large; zeroed %" PRId64,
                   sample->path, readerZeroedSamples(reader));
    }
}

Sample *decodeFile(const char *path, bool offline, Error *error) {
    SoundReader *reader = readerOpen(path, error);
    Sample *sample = reader ? decode(reader, offline, error) : NULL;
    if (sample) {
        free(sample->path);
        sample->path = copyText(path);
        readerReadTags(reader, sample);
        warnOfDamage(reader, sample);
    } else {
        errorSet(error, "cannot read '%s': %s", path, error->text);
    }
    if (reader) {
        readerClose(reader);
    }
    return sample;
}
