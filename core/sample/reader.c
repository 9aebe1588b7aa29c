#include "core/sample/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <float.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/log.h"
#include "core/base/memory.h"
#include "core/sample/repair.h"

enum {
    CHUNK_SAMPLES = 16384,
    LOG_BYTES = 16384,
    LONGEST_OGG_PAGE = 1 << 18, /* in frames */
    MPEG_RUN_UP = 1 << 15,
};

/* Room for float files that are scaled like 32-bit integers. Beyond it lies only garbage. */
static const float largestSample = 0x1p31F;

struct SoundReader {
    char *path;
    FileView view;
    SNDFILE *file; /* NULL if it could not be opened again */
    SoundInfo info;
    int container;    /* SF_FORMAT_* */
    int64_t position; /* negative after a failure, which the FLAC decoder never gets over */
    int64_t zeroedSamples;
    float chunk[CHUNK_SAMPLES];
};

/* O_NONBLOCK, because opening a pipe would wait for a writer. */
static bool openRegularFile(const char *path, FileView *view, Error *error) {
    struct stat status;
    view->descriptor = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (view->descriptor < 0 || fstat(view->descriptor, &status) != 0) {
        return FAIL(error, "%s", strerror(errno));
    }
    if (S_ISDIR(status.st_mode)) {
        return FAIL(error, "it is a folder");
    }
    if (!S_ISREG(status.st_mode)) {
        return FAIL(error, "it is a %s, not a file", S_ISFIFO(status.st_mode) ? "pipe" : "device");
    }
    view->length = status.st_size;
    return view->length > 0 || FAIL(error, "the file is empty");
}

/* The MP3 decoder prints remarks that libsndfile gives no way to turn off. */
static bool openDecoder(SoundReader *reader, SF_INFO *info, Error *error) {
    *info = (SF_INFO){0};
    int saved = logMuteStderr();
    reader->file = fileViewOpen(&reader->view, SFM_READ, info, error);
    logRestoreStderr(saved);
    reader->position = 0;
    return reader->file != NULL;
}

/* libsndfile corrects an overlong size by itself, and says so only in its log. */
static bool logShowsMissingAudio(SNDFILE *file) {
    static const char *const sizes[] = {
        "\ndata : ", "\n SSND : ", "\nriff : ", "\n  Riff size : ", "\n  Data Size   : "};
    static const char correction[] = " (should be ";
    char log[LOG_BYTES] = "";
    sf_command(file, SFC_GET_LOG_INFO, log, sizeof log);
    for (int i = 0; i < COUNT_OF(sizes); i++) {
        const char *line = strstr(log, sizes[i]);
        char *rest = NULL;
        long long claimed = line ? strtoll(line + strlen(sizes[i]), &rest, 10) : 0;
        if (rest && strncmp(rest, correction, strlen(correction)) == 0 &&
            claimed > strtoll(rest + strlen(correction), NULL, 10)) {
            return true;
        }
    }
    return false;
}

static bool openSound(SoundReader *reader, Error *error) {
    bool foundCutShort = repairView(&reader->view);
    SF_INFO info;
    if (!openDecoder(reader, &info, error)) {
        if (reader->view.failure) {
            return FAIL(error, "%s", strerror(reader->view.failure));
        }
        return FAIL(error, "it is not an audio file, or it is damaged (%s)", error->text);
    }
    if (info.channels > MAX_CHANNELS) {
        return FAIL(error, "it has %d channels, and the limit is %d", info.channels, MAX_CHANNELS);
    }
    reader->container = info.format & SF_FORMAT_TYPEMASK;
    reader->info = (SoundInfo){
        .path = reader->path,
        .channels = info.channels,
        .sampleRate = info.samplerate,
        .bytes = reader->view.length,
        .claimedFrames = info.frames < 0 ? INT64_MAX : info.frames,
        .claimIsEstimate = reader->container == SF_FORMAT_MPEG,
        .cutShort = foundCutShort || logShowsMissingAudio(reader->file),
    };
    return true;
}

SoundReader *readerOpen(const char *path, Error *error) {
    SoundReader *reader = allocate(sizeof *reader);
    reader->path = copyText(path);
    if (!openRegularFile(path, &reader->view, error) || !openSound(reader, error)) {
        readerClose(reader);
        return NULL;
    }
    return reader;
}

void readerClose(SoundReader *reader) {
    if (reader->file) {
        sf_close(reader->file);
    }
    if (reader->view.descriptor >= 0) {
        close(reader->view.descriptor);
    }
    free(reader->path);
    free(reader);
}

SoundInfo readerInfo(const SoundReader *reader) {
    return reader->info;
}

int64_t readerZeroedSamples(const SoundReader *reader) {
    return reader->zeroedSamples;
}

static void readTempo(SNDFILE *file, Sample *sample) {
    SF_LOOP_INFO loop = {0};
    /* A one-shot carries a tempo too, which means nothing. */
    if (!sf_command(file, SFC_GET_LOOP_INFO, &loop, sizeof loop) ||
        loop.loop_mode == SF_LOOP_NONE) {
        return;
    }
    if (loop.num_beats > 0) {
        sample->beats = loop.num_beats;
    }
    if (isfinite(loop.bpm) && loop.bpm >= 1) {
        sample->bpm = loop.bpm;
    }
}

static void readLoopPoints(SNDFILE *file, Sample *sample) {
    SF_INSTRUMENT instrument = {0};
    if (!sf_command(file, SFC_GET_INSTRUMENT, &instrument, sizeof instrument) ||
        instrument.loop_count < 1) {
        return;
    }
    double from = instrument.loops[0].start;
    double to = fmin(instrument.loops[0].end, (double)sample->frames);
    if (from < to) {
        sample->loopFrom = from / sample->sampleRate;
        sample->loopTo = to / sample->sampleRate;
    }
}

void readerReadTags(SoundReader *reader, Sample *sample) {
    if (reader->file) {
        readTempo(reader->file, sample);
        readLoopPoints(reader->file, sample);
    }
}

static bool reopenDecoder(SoundReader *reader) {
    SF_INFO info;
    Error ignored;
    if (reader->file) {
        sf_close(reader->file);
    }
    if (openDecoder(reader, &info, &ignored) && info.channels != reader->info.channels) {
        sf_close(reader->file); /* it has been overwritten meanwhile */
        reader->file = NULL;
    }
    return reader->file != NULL;
}

/* Decodes into the chunk, and gives how many of the frames there were. */
static int decodeChunk(SoundReader *reader, int64_t wanted) {
    int room = CHUNK_SAMPLES / reader->info.channels;
    int frames = wanted < room ? (int)wanted : room;
    int got = maxInt((int)sf_readf_float(reader->file, reader->chunk, frames), 0);
    reader->position = got == frames ? reader->position + got : -1;
    return got;
}

/* Where to seek in order to decode up to `frame`. An MP3 frame borrows bits from earlier ones. A
 * seek into the last page of an Ogg file lands in the wrong place, and one in an Ogg file of
 * unknown length may never return. */
static int64_t landingFor(const SoundReader *reader, int64_t frame) {
    int64_t latest = frame;
    if (reader->container == SF_FORMAT_MPEG) {
        latest = frame - MPEG_RUN_UP;
    } else if (reader->container == SF_FORMAT_OGG) {
        int64_t length = reader->info.claimedFrames;
        latest = length == INT64_MAX ? 0 : length - LONGEST_OGG_PAGE;
    }
    int64_t landing = latest < frame ? latest : frame;
    return landing > 0 ? landing : 0;
}

static void moveTo(SoundReader *reader, int64_t frame) {
    if (reader->position < 0 && !reopenDecoder(reader)) {
        reader->position = -1;
        return;
    }
    int64_t landing = landingFor(reader, frame);
    if (reader->position < landing || reader->position > frame) {
        reader->position = sf_seek(reader->file, landing, SEEK_SET) == landing ? landing : -1;
    }
    while (reader->position >= 0 && reader->position < frame) {
        decodeChunk(reader, frame - reader->position);
    }
}

/* Denormals go too, since they are slow to compute with. Gives the number of broken samples. */
static int zeroBrokenSamples(float *samples, int count) {
    int broken = 0;
    for (int i = 0; i < count; i++) {
        float size = fabsf(samples[i]);
        bool sane = size <= largestSample;
        broken += !sane;
        samples[i] = sane && size >= FLT_MIN ? samples[i] : 0.0F;
    }
    return broken;
}

static void spreadChunk(SoundReader *reader, int frames, float *const *planes, int64_t offset) {
    int channels = reader->info.channels;
    reader->zeroedSamples += zeroBrokenSamples(reader->chunk, frames * channels);
    for (int c = 0; c < channels; c++) {
        float *plane = planes[c] + offset;
        for (int i = 0; i < frames; i++) {
            plane[i] = reader->chunk[i * channels + c];
        }
    }
}

static int64_t readFrames(SoundReader *reader, int64_t first, int64_t count, float *const *planes) {
    int64_t done = 0;
    moveTo(reader, first);
    while (done < count && reader->position >= 0) {
        int got = decodeChunk(reader, count - done);
        spreadChunk(reader, got, planes, done);
        done += got;
    }
    return done;
}

int64_t readerRead(SoundReader *reader, int64_t first, int64_t count, float *const *planes) {
    if (reader->container != SF_FORMAT_MPEG) {
        return readFrames(reader, first, count, planes);
    }
    int saved = logMuteStderr();
    int64_t done = readFrames(reader, first, count, planes);
    logRestoreStderr(saved);
    return done;
}
