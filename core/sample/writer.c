#include "core/sample/writer.h"

#include <float.h>
#include <string.h>
#include <unistd.h>

#include "core/base/memory.h"
#include "core/dsp/dsp.h"
#include "core/sample/extension.h"
#include "core/sample/formats/file_view.h"
#include "core/sample/output_file.h"
#include "core/sample/output_format.h"

enum { BUFFER_SAMPLES = 16384, INT_BITS = 32 };

struct SoundWriter {
    char *path;
    int channels;
    WriteMode mode;
    OutputFormat format;
    OutputFile output;
    FileView view;
    SNDFILE *file;
    int64_t frames; /* taken so far, with those that wait in the buffer */
    int waiting;
    bool failed;
    Error failure; /* the cause alone */
    union {
        float floats[BUFFER_SAMPLES];
        int integers[BUFFER_SAMPLES];
    } buffer;
};

static bool report(const char *path, const Error *cause, Error *error) {
    return FAIL(error, "cannot write '%s': %s", path, cause->text);
}

static void configure(SoundWriter *writer) {
    if ((writer->format.code & SF_FORMAT_TYPEMASK) != SF_FORMAT_RF64) {
        /* The chunk holds the time of day. On RF64 this same call would add one. */
        sf_command(writer->file, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    } else if (!hasExtension(writer->path, "rf64")) {
        sf_command(writer->file, SFC_RF64_AUTO_DOWNGRADE, NULL, SF_TRUE);
    }
    /* A lossy stream has no length to update, and Vorbis would start afresh at each write. */
    if (writer->mode != WRITE_WHOLE && !writer->format.isLossy) {
        sf_command(writer->file, SFC_SET_UPDATE_HEADER_AUTO, NULL, SF_TRUE);
    }
}

/* Some encoders never tell of a failed write, so the view is asked too. */
static bool checkDisk(SoundWriter *writer) {
    if (writer->view.failure) {
        errorSet(&writer->failure, "%s", strerror(writer->view.failure));
        writer->failed = true;
    }
    return !writer->failed;
}

static bool start(SoundWriter *writer, const WriterOptions *options) {
    Error *cause = &writer->failure;
    if (!outputFormatChoose(options, &writer->format, cause) ||
        !outputFileOpen(&writer->output, options->path, options->mode, cause)) {
        return false;
    }
    SF_INFO info = {.samplerate = options->sampleRate,
                    .channels = options->channels,
                    .format = writer->format.code};
    writer->view.descriptor = writer->output.descriptor;
    writer->file = fileViewOpen(&writer->view, SFM_WRITE, &info, cause);
    if (!checkDisk(writer) || !writer->file) {
        return false;
    }
    configure(writer);
    return true;
}

static void freeWriter(SoundWriter *writer) {
    if (writer->file) {
        sf_close(writer->file);
    }
    outputFileDiscard(&writer->output);
    free(writer->path);
    free(writer);
}

SoundWriter *writerOpen(WriterOptions options, Error *error) {
    SoundWriter *writer = allocate(sizeof *writer);
    writer->path = copyText(options.path);
    writer->channels = options.channels;
    writer->mode = options.mode;
    writer->output = (OutputFile){.descriptor = -1, .pipe = -1};
    bool isNew = access(options.path, F_OK) != 0;
    if (start(writer, &options)) {
        return writer;
    }
    report(options.path, &writer->failure, error);
    /* An empty take would stand in the way of the next attempt. */
    if (isNew && options.mode == WRITE_NEW_TAKE && writer->output.descriptor >= 0) {
        unlink(options.path);
    }
    freeWriter(writer);
    return NULL;
}

static void storeFloats(float *to, const float *from, int count, float limit) {
    for (int i = 0; i < count; i++) {
        to[i] = fabsf(from[i]) <= FLT_MAX ? clampFloat(from[i], -limit, limit) : 0.0F;
    }
}

/* libsndfile's own conversion either wraps or rounds down. It takes integers left-justified. */
static void storeIntegers(int *to, const float *from, int count, int bits) {
    float fullScale = (float)(1 << (bits - 1));
    int justify = 1 << (INT_BITS - bits);
    for (int i = 0; i < count; i++) {
        float scaled = fabsf(from[i]) <= FLT_MAX ? from[i] * fullScale : 0.0F;
        to[i] = (int)lrintf(clampFloat(scaled, -fullScale, fullScale - 1.0F)) * justify;
    }
}

static void store(SoundWriter *writer, const float *interleaved, int frames) {
    int at = writer->waiting * writer->channels;
    int count = frames * writer->channels;
    if (writer->format.integerBits) {
        storeIntegers(writer->buffer.integers + at, interleaved, count, writer->format.integerBits);
    } else {
        float limit = writer->format.isLossy ? 1.0F : FLT_MAX;
        storeFloats(writer->buffer.floats + at, interleaved, count, limit);
    }
    writer->waiting += frames;
    writer->frames += frames;
}

static void flush(SoundWriter *writer) {
    int frames = writer->waiting;
    writer->waiting = 0;
    if (frames == 0 || writer->failed) {
        return;
    }
    sf_count_t written = writer->format.integerBits
                             ? sf_writef_int(writer->file, writer->buffer.integers, frames)
                             : sf_writef_float(writer->file, writer->buffer.floats, frames);
    if (checkDisk(writer) && written != frames) {
        errorSet(&writer->failure, "%s", sf_strerror(writer->file));
        writer->failed = true;
    }
}

bool writerWrite(SoundWriter *writer, const float *interleaved, int frames, Error *error) {
    int room = BUFFER_SAMPLES / writer->channels;
    if (!outputFormatHolds(&writer->format, writer->frames + frames, &writer->failure)) {
        writer->failed = true;
    }
    for (int done = 0; done < frames && !writer->failed;) {
        int count = minInt(frames - done, room - writer->waiting);
        store(writer, interleaved + (size_t)done * (size_t)writer->channels, count);
        done += count;
        /* A take keeps nothing back, in case we are killed. */
        if (writer->waiting == room || writer->mode != WRITE_WHOLE) {
            flush(writer);
        }
    }
    return !writer->failed || report(writer->path, &writer->failure, error);
}

bool writerClose(SoundWriter *writer, Error *error) {
    flush(writer);
    int status = sf_close(writer->file);
    writer->file = NULL;
    if (checkDisk(writer) && status != SF_ERR_NO_ERROR) {
        errorSet(&writer->failure, "%s", sf_error_number(status));
        writer->failed = true;
    }
    bool closed = !writer->failed && outputFileCommit(&writer->output, &writer->failure);
    if (!closed) {
        report(writer->path, &writer->failure, error);
    }
    freeWriter(writer);
    return closed;
}

void writerAbandon(SoundWriter *writer) {
    if (writer) {
        freeWriter(writer);
    }
}
