/* Makes, and damages, the sound files of these tests. */
#pragma once

#include <fcntl.h>
#include <sndfile.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/log.h"
#include "core/base/memory.h"
#include "core/sample/decode.h"
#include "tests/support/audio.h"
#include "tests/support/test.h"

#define ASSERT_CONTAINS(text, part) ck_assert_msg(strstr(text, part), "'%s' lacks '%s'", text, part)

/* A sweep that never repeats, so that a read from the wrong place shows. */
static inline float sweepAt(int64_t frame, int channel) {
    double t = (double)frame / TEST_RATE;
    return (float)(0.5 * sin(TWO_PI * t * (200.0 * (channel + 1) + 37.0 * t)));
}

static inline SNDFILE *createSound(const char *path, int format, int channels) {
    SF_INFO info = {.samplerate = TEST_RATE, .channels = channels, .format = format};
    SNDFILE *file = sf_open(path, SFM_WRITE, &info);
    ck_assert_msg(file, "%s", sf_strerror(NULL));
    return file;
}

static inline const char *writeSweep(const char *name, int format, int channels, int frames) {
    const char *path = scratchPath(name);
    SNDFILE *file = createSound(path, format, channels);
    float chunk[BLOCK_FRAMES * (MAX_CHANNELS + 1)];
    for (int done = 0; done < frames; done += BLOCK_FRAMES) {
        int count = minInt(BLOCK_FRAMES, frames - done);
        for (int i = 0; i < count * channels; i++) {
            chunk[i] = sweepAt(done + i / channels, i % channels);
        }
        sf_writef_float(file, chunk, count);
    }
    sf_close(file);
    return path;
}

static inline const char *writeWav(const char *name, int frames) {
    return writeSweep(name, SF_FORMAT_WAV | SF_FORMAT_FLOAT, 1, frames);
}

static inline void writeBytesAt(const char *path, off_t offset, const void *bytes, size_t count) {
    int descriptor = open(path, O_WRONLY | O_CREAT, 0644);
    ck_assert_int_eq(pwrite(descriptor, bytes, count, offset), (ssize_t)count);
    close(descriptor);
}

static inline const char *writeText(const char *name, const char *text) {
    writeBytesAt(scratchPath(name), 0, text, strlen(text));
    return scratchPath(name);
}

static inline const char *makeFolder(const char *name) {
    ck_assert_int_eq(mkdir(scratchPath(name), 0755), 0);
    return scratchPath(name);
}

static inline off_t sizeOf(const char *path) {
    struct stat status;
    ck_assert_int_eq(stat(path, &status), 0);
    return status.st_size;
}

/* It lasts until the test's process ends. */
static inline Sample *mustDecode(const char *path, DecodeOptions options) {
    static Sample *volatile kept[256];
    static int keptCount;
    Error error;
    Sample *sample = decodeFile(path, options, &error);
    ck_assert_msg(sample, "%s", error.text);
    ck_assert_int_lt(keptCount, COUNT_OF(kept));
    return kept[keptCount++] = sample;
}

typedef struct {
    int count;
    char last[1024];
} Messages;

static inline void keepMessage(void *context, LogStream stream, const char *line) {
    (void)stream;
    Messages *messages = context;
    messages->count++;
    snprintf(messages->last, sizeof messages->last, "%s", line);
}

/* Counts what is logged from now on. */
static inline const Messages *watchMessages(void) {
    static Messages messages;
    messages = (Messages){0};
    logSetSink(keepMessage, &messages);
    return &messages;
}

typedef struct {
    const char *extension;
    int format;
    double tolerance;
} TestFormat;

static const TestFormat testFormats[] = {
    {"wav", SF_FORMAT_WAV | SF_FORMAT_PCM_16, 1e-4},
    {"rf64", SF_FORMAT_RF64 | SF_FORMAT_FLOAT, 0},
    {"w64", SF_FORMAT_W64 | SF_FORMAT_PCM_24, 1e-6},
    {"aiff", SF_FORMAT_AIFF | SF_FORMAT_PCM_24, 1e-6},
    {"caf", SF_FORMAT_CAF | SF_FORMAT_PCM_16, 1e-4},
    {"au", SF_FORMAT_AU | SF_FORMAT_ULAW, 0.02},
    {"flac", SF_FORMAT_FLAC | SF_FORMAT_PCM_24, 1e-6},
    {"ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS, 0.1},
    {"opus", SF_FORMAT_OGG | SF_FORMAT_OPUS, 0.1},
    {"mp3", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III, 0.1},
};
