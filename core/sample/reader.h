/* Reads the frames of one sound file, whatever its extension says. One thread at a time, and never
 * the audio thread. */
#pragma once

#include "core/base/error.h"
#include "core/sample/sample.h"

typedef struct SoundReader SoundReader;

typedef struct {
    const char *path;
    int channels, sampleRate;
    int64_t claimedFrames; /* from the header, which may lie; INT64_MAX if it doesn't say */
    int64_t mostFrames;    /* that it can have */
    bool hasMostFrames;    /* so that there is no need to look, or no quick way */
    bool seeksQuickly;
    bool cutShort;      /* the file is known to end before it should */
    const char *remark; /* on what else is untidy, to follow its name; or NULL */
} SoundInfo;

/* `error` is the cause alone, without the path. */
SoundReader *readerOpen(const char *path, Error *error);
void readerClose(SoundReader *reader);

/* Another reader of the same file, for another thread. It costs nothing until it is used. */
SoundReader *readerCopy(const SoundReader *reader);

SoundInfo readerInfo(const SoundReader *reader);

/* Sets the sample's tempo and loop points from the file's tags. */
void readerGiveTags(const SoundReader *reader, Sample *sample);

/* Reads into one plane for each channel, if there are `planes`, and gives how many of the frames
 * there were. */
int64_t readerRead(SoundReader *reader, int64_t first, int64_t count, float *const *planes);

/* How many samples have been read as 0 because they were not finite, or absurdly large. */
int64_t readerZeroedSamples(const SoundReader *reader);

void readerWarnOfDamage(const SoundReader *reader, int64_t frame);
