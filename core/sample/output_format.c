#include "core/sample/output_format.h"

#include <limits.h>
#include <sndfile.h>

#include "core/base/memory.h"
#include "core/dsp/dsp.h"
#include "core/sample/extension.h"

enum { MOST_RATES = 9, HEADER_ROOM = 4096, FLOAT_BITS = 32 };

typedef struct {
    const char *extension;
    int container;
    int lossyCodec; /* 0 if it is lossless */
    int mostChannels;
    int rates[MOST_RATES + 1]; /* all that it takes, if it does not take any */
} FileType;

static const FileType fileTypes[] = {
    {"wav", SF_FORMAT_WAV, 0, MAX_CHANNELS},
    {"", SF_FORMAT_WAV, 0, MAX_CHANNELS},
    {"flac", SF_FORMAT_FLAC, 0, 8},
    {"aiff", SF_FORMAT_AIFF, 0, MAX_CHANNELS},
    {"aif", SF_FORMAT_AIFF, 0, MAX_CHANNELS},
    {"w64", SF_FORMAT_W64, 0, MAX_CHANNELS},
    {"caf", SF_FORMAT_CAF, 0, MAX_CHANNELS},
    {"rf64", SF_FORMAT_RF64, 0, MAX_CHANNELS},
    {"ogg", SF_FORMAT_OGG, SF_FORMAT_VORBIS, MAX_CHANNELS},
    {"opus", SF_FORMAT_OGG, SF_FORMAT_OPUS, MAX_CHANNELS, {8000, 12000, 16000, 24000, 48000}},
    {"mp3",
     SF_FORMAT_MPEG,
     SF_FORMAT_MPEG_LAYER_III,
     2,
     {8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000}},
};

static const FileType *typeOf(const char *path) {
    for (int i = 0; i < COUNT_OF(fileTypes); i++) {
        if (hasExtension(path, fileTypes[i].extension)) {
            return &fileTypes[i];
        }
    }
    return NULL;
}

static bool takesRate(const FileType *type, int sampleRate) {
    for (const int *rate = type->rates; *rate; rate++) {
        if (*rate == sampleRate) {
            return true;
        }
    }
    return type->rates[0] == 0;
}

static bool checkFits(const FileType *type, const WriterOptions *options, Error *error) {
    if (options->channels < 1 || options->channels > type->mostChannels) {
        return FAIL(error, "this format holds 1 to %d channels, not %d", type->mostChannels,
                    options->channels);
    }
    if (!takesRate(type, options->sampleRate)) {
        return FAIL(error, "this format has no rate of %d Hz; use 48000", options->sampleRate);
    }
    if (type->lossyCodec && options->encoding != ENCODING_DEFAULT) {
        return FAIL(error, "a lossy format has no choice of s16, s24 or f32");
    }
    if (type->container == SF_FORMAT_FLAC && options->encoding == ENCODING_F32) {
        return FAIL(error, "FLAC holds s16 or s24, not f32");
    }
    return true;
}

static OutputFormat losslessFormat(int container, const WriterOptions *options) {
    OutputFormat format = {.code = SF_FORMAT_FLOAT, .mostFrames = INT64_MAX};
    if (options->encoding == ENCODING_S16) {
        format.code = SF_FORMAT_PCM_16;
        format.integerBits = 16;
    } else if (options->encoding == ENCODING_S24 || container == SF_FORMAT_FLAC) {
        format.code = SF_FORMAT_PCM_24;
        format.integerBits = 24;
    }
    int sampleBits = format.integerBits ? format.integerBits : FLOAT_BITS;
    int frameBytes = options->channels * sampleBits / CHAR_BIT;
    int64_t framesIn4GiB = (UINT32_MAX - HEADER_ROOM) / frameBytes;
    bool staysSmall = options->expectedFrames > 0 && options->expectedFrames <= framesIn4GiB;
    if (container == SF_FORMAT_WAV && !staysSmall) {
        container = SF_FORMAT_RF64;
    }
    if (container == SF_FORMAT_WAV || container == SF_FORMAT_AIFF) {
        format.mostFrames = framesIn4GiB;
    }
    format.code |= container;
    return format;
}

bool outputFormatChoose(const WriterOptions *options, OutputFormat *format, Error *error) {
    const FileType *type = typeOf(options->path);
    if (!type) {
        return FAIL(error,
                    "unknown extension '.%s'; use wav, flac, aiff, ogg, opus, mp3, w64, "
                    "caf or rf64",
                    pathExtension(options->path));
    }
    if (!checkFits(type, options, error)) {
        return false;
    }
    if (type->lossyCodec) {
        *format = (OutputFormat){
            .code = type->container | type->lossyCodec, .isLossy = true, .mostFrames = INT64_MAX};
    } else {
        *format = losslessFormat(type->container, options);
    }
    return outputFormatHolds(format, options->expectedFrames, error);
}

bool outputFormatHolds(const OutputFormat *format, int64_t frames, Error *error) {
    return frames <= format->mostFrames ||
           FAIL(error, "this format holds no more than 4 GiB; use rf64, w64 or caf");
}
