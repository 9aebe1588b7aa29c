#include "core/sample/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <float.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/log.h"
#include "core/base/memory.h"
#include "core/sample/extension.h"
#include "core/sample/formats/foreign.h"
#include "core/sample/formats/mpeg.h"
#include "core/sample/formats/ogg.h"
#include "core/sample/formats/repair.h"

enum {
    CHUNK_SAMPLES = 16384,
    LONGEST_OGG_PAGE = 1 << 18, /* in frames */
    MPEG_RUN_UP = 1 << 15,
    MOST_KEPT_OPEN = 256, /* of the usual 1,024 files */
    SHUT = -1,
};

/* Room for float files that are scaled like 32-bit integers. Beyond it lies only garbage. */
static const float largestSample = 0x1p31F;

/* What opening has found out, and a copy starts from. */
typedef struct {
    FileView view;
    SoundInfo info;
    int container; /* SF_FORMAT_* */
    bool seeks, goesByName;
    MpegInfo mpeg;
    OggChain chain;     /* mostly empty. If not, the view and positions are those of one link */
    int64_t viewFrames; /* as claimed */
    double bpm, beats, loopFrom, loopTo; /* the last two in frames */
} Source;

struct SoundReader {
    char *path;
    Source source;
    SNDFILE *file; /* at most one of these two decoders is open */
    Mpeg *mpeg;
    int64_t position; /* negative after a failure, which the FLAC decoder never gets over */
    int64_t zeroedSamples;
    float *chunk;
    bool borrowsDescriptor; /* has the file open only during a read */
};

static atomic_int filesOpen;

static bool openDescriptor(const char *path, FileView *view) {
    /* O_NONBLOCK, because opening a pipe would wait for a writer. */
    view->descriptor = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    filesOpen += view->descriptor != SHUT;
    return view->descriptor != SHUT;
}

static bool openRegularFile(const char *path, FileView *view, Error *error) {
    struct stat status;
    if (!openDescriptor(path, view) || fstat(view->descriptor, &status) != 0) {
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

static bool openLibsndfile(SoundReader *reader, SF_INFO *info, Error *error) {
    *info = (SF_INFO){0};
    reader->file = reader->source.goesByName
                       ? fileOpenByName(reader->path, info, error)
                       : fileViewOpen(&reader->source.view, SFM_READ, info, error);
    return reader->file != NULL;
}

static void readTags(SNDFILE *file, Source *source) {
    SF_LOOP_INFO loop = {0};
    /* A one-shot carries a tempo too, which means nothing. */
    if (sf_command(file, SFC_GET_LOOP_INFO, &loop, sizeof loop) && loop.loop_mode != SF_LOOP_NONE) {
        source->beats = loop.num_beats;
        source->bpm = loop.bpm;
    }
    SF_INSTRUMENT instrument = {0};
    if (sf_command(file, SFC_GET_INSTRUMENT, &instrument, sizeof instrument) &&
        instrument.loop_count > 0) {
        source->loopFrom = instrument.loops[0].start;
        source->loopTo = instrument.loops[0].end;
    }
}

/* DWVW says that it can, but only goes back to the start. */
static bool canSeek(const SF_INFO *info) {
    int encoding = info->format & SF_FORMAT_SUBMASK;
    return info->seekable && (encoding < SF_FORMAT_DWVW_12 || encoding > SF_FORMAT_DWVW_N);
}

static void takeChain(Source *source, int64_t bytes) {
    if (!oggListChain(source->view, bytes, &source->chain)) {
        source->info.remark = "goes on with a stream that is damaged, or has another rate or other "
                              "channels; playing up to there";
        source->info.cutShort = false;
    }
    if (source->chain.count > 0) {
        const OggLink *last = oggLinkAt(&source->chain, INT64_MAX);
        source->info.claimedFrames = source->info.mostFrames = last->firstFrame + last->frames;
        source->info.hasMostFrames = true;
    }
}

static bool takeWithLibsndfile(SoundReader *reader, Findings findings, Error *error) {
    SF_INFO info;
    if (!openLibsndfile(reader, &info, error)) {
        return false;
    }
    Source *source = &reader->source;
    int64_t claimed = info.frames < 0 ? INT64_MAX : info.frames;
    bool hasFewer = findings.mostFrames > 0 && findings.mostFrames < claimed;
    source->container = info.format & SF_FORMAT_TYPEMASK;
    source->seeks = canSeek(&info);
    bool seeksQuickly = source->seeks && source->container != SF_FORMAT_OGG;
    source->info = (SoundInfo){
        .channels = info.channels,
        .sampleRate = info.samplerate,
        .claimedFrames = claimed,
        .mostFrames = hasFewer ? findings.mostFrames : claimed,
        .hasMostFrames = !seeksQuickly && claimed != INT64_MAX,
        .seeksQuickly = seeksQuickly,
        .cutShort = findings.cutShort,
        .remark = findings.remark,
    };
    source->viewFrames = claimed;
    if (findings.chainBytes > 0) {
        takeChain(source, findings.chainBytes);
    }
    readTags(reader->file, source);
    reader->position = 0;
    return true;
}

static bool takeAsMpeg(Source *source) {
    if (!mpegExamine(&source->view, &source->mpeg)) {
        return false;
    }
    source->container = SF_FORMAT_MPEG;
    source->seeks = true;
    source->info = (SoundInfo){
        .channels = source->mpeg.channels,
        .sampleRate = source->mpeg.sampleRate,
        .claimedFrames = source->mpeg.frames,
        .mostFrames = source->mpeg.frames,
        .hasMostFrames = true,
        .cutShort = source->mpeg.cutShort,
        .remark = source->mpeg.damaged ? "is damaged; skipping what cannot be read" : NULL,
    };
    return true;
}

/* Sound Designer II keeps its header in a second file, and the other two have none. */
static bool isKnownByName(const char *path) {
    return hasExtension(path, "sd2") || hasExtension(path, "vox") || hasExtension(path, "gsm");
}

/* libsndfile would take these for an MP3, and its decoder would print remarks. */
static bool startsLikeMpeg(FileView *view) {
    return fileViewHas(view, 0, "\xff") || fileViewHas(view, 0, "ID3");
}

static bool takeContainer(SoundReader *reader, Findings findings, Error *error) {
    return findings.wrapsMpeg ? takeAsMpeg(&reader->source)
                              : takeWithLibsndfile(reader, findings, error);
}

/* From the surest sign to the weakest. */
static bool identify(SoundReader *reader, Error *error) {
    FileView *view = &reader->source.view;
    Findings findings = {0};
    errorSet(error, "Format not recognised");
    if (repairContainer(view, &findings)) {
        return takeContainer(reader, findings, error);
    }
    reader->source.goesByName = isKnownByName(reader->path);
    if ((reader->source.goesByName || !startsLikeMpeg(view)) &&
        takeWithLibsndfile(reader, findings, error)) {
        return true;
    }
    reader->source.goesByName = false;
    if (repairSkipJunk(view) && repairContainer(view, &findings)) {
        return takeContainer(reader, findings, error);
    }
    return takeAsMpeg(&reader->source);
}

static bool openSound(SoundReader *reader, Error *error) {
    FileView *view = &reader->source.view;
    repairSkipTags(view);
    const char *foreign = foreignFormatOf(view);
    if (foreign) {
        return FAIL(error,
                    "it is %s, which reelpatch does not decode; convert it, as with "
                    "`ffmpeg -i FILE new.flac`",
                    foreign);
    }
    if (!identify(reader, error)) {
        if (view->failure) {
            return FAIL(error, "%s", strerror(view->failure));
        }
        return FAIL(error, "it is not an audio file, or it is damaged (%s)", error->text);
    }
    int channels = reader->source.info.channels;
    return channels <= MAX_CHANNELS ||
           FAIL(error, "it has %d channels, and the limit is %d", channels, MAX_CHANNELS);
}

static SoundReader *createReader(const char *path) {
    SoundReader *reader = allocate(sizeof *reader);
    reader->path = copyText(path);
    reader->position = -1;
    return reader;
}

SoundReader *readerOpen(const char *path, Error *error) {
    SoundReader *reader = createReader(path);
    if (!openRegularFile(path, &reader->source.view, error) || !openSound(reader, error)) {
        readerClose(reader);
        return NULL;
    }
    return reader;
}

/* Holding the file open lets it be moved or deleted meanwhile. But a large folder would use up the
 * descriptors, so past a point the copy goes back to the path. */
SoundReader *readerCopy(const SoundReader *reader) {
    SoundReader *copy = createReader(reader->path);
    copy->source = reader->source;
    copy->source.chain = (OggChain){0};
    for (int i = 0; i < reader->source.chain.count; i++) {
        ARRAY_PUSH(copy->source.chain, reader->source.chain.items[i]);
    }
    int *descriptor = &copy->source.view.descriptor;
    *descriptor = filesOpen < MOST_KEPT_OPEN ? fcntl(*descriptor, F_DUPFD_CLOEXEC, 0) : SHUT;
    copy->borrowsDescriptor = *descriptor == SHUT;
    filesOpen += *descriptor != SHUT;
    return copy;
}

static void closeDecoder(SoundReader *reader) {
    if (reader->file) {
        sf_close(reader->file);
    }
    mpegClose(reader->mpeg);
    reader->file = NULL;
    reader->mpeg = NULL;
}

static void closeDescriptor(FileView *view) {
    if (view->descriptor != SHUT) {
        close(view->descriptor);
        view->descriptor = SHUT;
        filesOpen--;
    }
}

void readerClose(SoundReader *reader) {
    closeDecoder(reader);
    closeDescriptor(&reader->source.view);
    ARRAY_FREE(reader->source.chain);
    free(reader->chunk);
    free(reader->path);
    free(reader);
}

SoundInfo readerInfo(const SoundReader *reader) {
    SoundInfo info = reader->source.info;
    info.path = reader->path;
    return info;
}

int64_t readerZeroedSamples(const SoundReader *reader) {
    return reader->zeroedSamples;
}

void readerWarnOfDamage(const SoundReader *reader, int64_t frame) {
    logWarning("'%s' is damaged near %.0f s; what cannot be read is silent", reader->path,
               (double)frame / reader->source.info.sampleRate);
}

void readerGiveTags(const SoundReader *reader, Sample *sample) {
    const Source *source = &reader->source;
    if (source->beats > 0) {
        sample->beats = source->beats;
    }
    if (isfinite(source->bpm) && source->bpm >= 1) {
        sample->bpm = source->bpm;
    }
    double to = fmin(source->loopTo, (double)sample->frames);
    if (source->loopFrom < to) {
        sample->loopFrom = source->loopFrom / sample->sampleRate;
        sample->loopTo = to / sample->sampleRate;
    }
}

static bool reopenDecoder(SoundReader *reader) {
    SF_INFO info;
    Error ignored;
    closeDecoder(reader);
    if (reader->source.container == SF_FORMAT_MPEG) {
        reader->mpeg = mpegOpen(&reader->source.view, &reader->source.mpeg);
    } else if (openLibsndfile(reader, &info, &ignored) &&
               info.channels != reader->source.info.channels) {
        closeDecoder(reader); /* it has been overwritten meanwhile */
    }
    reader->position = reader->file || reader->mpeg ? 0 : -1;
    return reader->position == 0;
}

/* Decodes into the chunk, and gives how many of the frames there were. */
static int decodeChunk(SoundReader *reader, int64_t wanted) {
    if (!reader->chunk) {
        reader->chunk = reallocate(NULL, CHUNK_SAMPLES * sizeof(float));
    }
    int room = CHUNK_SAMPLES / reader->source.info.channels;
    int frames = wanted < room ? (int)wanted : room;
    int got = reader->mpeg ? mpegRead(reader->mpeg, reader->chunk, frames)
                           : maxInt((int)sf_readf_float(reader->file, reader->chunk, frames), 0);
    reader->position = got == frames ? reader->position + got : -1;
    return got;
}

/* Where to seek in order to decode up to `frame`. An MP3 frame borrows bits from earlier ones. A
 * seek into the last page of an Ogg file lands in the wrong place, and one in an Ogg file of
 * unknown length may never return. */
static int64_t landingFor(const Source *source, int64_t frame) {
    int64_t latest = source->seeks ? frame : 0;
    if (source->container == SF_FORMAT_MPEG) {
        latest = frame - MPEG_RUN_UP;
    } else if (source->container == SF_FORMAT_OGG) {
        int64_t length = source->viewFrames;
        latest = length == INT64_MAX ? 0 : length - LONGEST_OGG_PAGE;
    }
    int64_t landing = latest < frame ? latest : frame;
    return landing > 0 ? landing : 0;
}

static bool seekTo(SoundReader *reader, int64_t frame) {
    return reader->mpeg ? mpegSeek(reader->mpeg, frame)
                        : sf_seek(reader->file, frame, SEEK_SET) == frame;
}

static void moveTo(SoundReader *reader, int64_t frame) {
    int64_t landing = landingFor(&reader->source, frame);
    bool startsOver = reader->position < 0 || (reader->position > frame && !reader->source.seeks);
    if (startsOver && !reopenDecoder(reader)) {
        return;
    }
    if (reader->position < landing || reader->position > frame) {
        reader->position = seekTo(reader, landing) ? landing : -1;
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
    int channels = reader->source.info.channels;
    reader->zeroedSamples += zeroBrokenSamples(reader->chunk, frames * channels);
    for (int c = 0; c < channels; c++) {
        float *plane = planes[c] + offset;
        for (int i = 0; i < frames; i++) {
            plane[i] = reader->chunk[i * channels + c];
        }
    }
}

/* Has the view show the link that a span begins in, and gives the part of the span in there. */
static FrameSpan enterLink(SoundReader *reader, FrameSpan span) {
    Source *source = &reader->source;
    if (source->chain.count == 0) {
        return span;
    }
    const OggLink *link = oggLinkAt(&source->chain, span.first);
    if (link->start != source->view.start) {
        source->view.start = link->start;
        source->view.length = link->length;
        source->viewFrames = link->frames;
        reader->position = -1;
    }
    int64_t first = span.first - link->firstFrame;
    return (FrameSpan){first,
                       span.count < link->frames - first ? span.count : link->frames - first};
}

/* Gives whether it was all there. */
static bool readPart(SoundReader *reader, FrameSpan part, float *const *planes, int64_t *done) {
    int64_t end = *done + part.count;
    moveTo(reader, part.first);
    while (*done < end && reader->position >= 0) {
        int got = decodeChunk(reader, end - *done);
        if (planes) {
            spreadChunk(reader, got, planes, *done);
        }
        *done += got;
    }
    return *done == end;
}

int64_t readerRead(SoundReader *reader, int64_t first, int64_t count, float *const *planes) {
    if (reader->borrowsDescriptor && !openDescriptor(reader->path, &reader->source.view)) {
        return 0;
    }
    int64_t done = 0;
    for (bool goesOn = true; goesOn && done < count;) {
        FrameSpan part = enterLink(reader, (FrameSpan){first + done, count - done});
        goesOn = part.count > 0 && readPart(reader, part, planes, &done);
    }
    if (reader->borrowsDescriptor) {
        closeDescriptor(&reader->source.view);
    }
    return done;
}
