/* Reads the frames of one sound file, whatever its extension says. One thread at a time, and never
 * the audio thread. */
#pragma once

#include "core/base/error.h"
#include "core/sample/sample.h"

typedef struct SoundReader SoundReader;

typedef struct {
    const char *path;
    int channels, sampleRate;
    int64_t bytes;
    int64_t claimedFrames; /* from the header, which may lie; INT64_MAX if it doesn't say */
    bool claimIsEstimate;  /* so that falling short of it is no damage */
    bool cutShort;         /* the file is known to end before it should */
} SoundInfo;

/* `error` is the cause alone, without the path. */
SoundReader *readerOpen(const char *path, Error *error);
void readerClose(SoundReader *reader);

SoundInfo readerInfo(const SoundReader *reader);

/* Sets the sample's tempo and loop points from the file's tags. */
void readerReadTags(SoundReader *reader, Sample *sample);

/* Reads into one plane for each channel, and gives how many of the frames there were. */
int64_t readerRead(SoundReader *reader, int64_t first, int64_t count, float *const *planes);

/* How many samples have been read as 0 because they were not finite, or absurdly large. */
int64_t readerZeroedSamples(const SoundReader *reader);
