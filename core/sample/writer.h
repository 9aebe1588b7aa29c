/* Writes sound files, for renders and for recordings. Never on the audio thread. */
#pragma once

#include <stdint.h>

#include "core/base/error.h"

typedef enum {
    ENCODING_DEFAULT, /* float where the container has it */
    ENCODING_S16,
    ENCODING_S24,
    ENCODING_F32,
} Encoding;

typedef enum {
    WRITE_WHOLE,    /* `path` is replaced at a successful close, and untouched otherwise */
    WRITE_NEW_TAKE, /* straight to a new file, which is readable whenever the writing ends */
    WRITE_OVER_TAKE,
} WriteMode;

typedef struct {
    const char *path; /* its extension picks the container */
    int channels, sampleRate;
    Encoding encoding;
    WriteMode mode;
    int64_t expectedFrames; /* 0 if unknown; a WAV that may pass 4 GiB is RF64 */
} WriterOptions;

typedef struct SoundWriter SoundWriter;

SoundWriter *writerOpen(WriterOptions options, Error *error);
bool writerWrite(SoundWriter *writer, const float *interleaved, int frames, Error *error);

/* Both free the writer. Abandoning keeps what a take has so far. */
bool writerClose(SoundWriter *writer, Error *error);
void writerAbandon(SoundWriter *writer);
