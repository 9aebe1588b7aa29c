/* MP3, and MPEG layers 1 and 2, through libmpg123 itself. libsndfile would stop at an estimate of
 * the length, refuse junk before the first frame, and let the decoder print remarks. */
#pragma once

#include "core/sample/formats/file_view.h"

typedef struct Mpeg Mpeg;

enum { MOST_MPEG_GAPS = 32 };

typedef struct {
    int64_t from, to;
} ByteSpan;

typedef struct {
    int channels, sampleRate;
    int64_t frames; /* exactly what decoding gives */
    bool cutShort, damaged;
    ByteSpan gaps[MOST_MPEG_GAPS]; /* junk within the sound, which the decoder is not shown */
    int gapCount;
} MpegInfo;

/* Gives whether the view holds such sound, and narrows it to that. Unless the encoder has left a
 * note of the length that fits the file, this reads all of it, though it decodes next to none. */
bool mpegExamine(FileView *view, MpegInfo *info);

/* Takes what mpegExamine() has left, which must outlive the result. May give NULL. */
Mpeg *mpegOpen(FileView *view, const MpegInfo *info);
void mpegClose(Mpeg *mpeg);

/* Interleaved. Gives how many of the frames there were. */
int mpegRead(Mpeg *mpeg, float *samples, int frames);
bool mpegSeek(Mpeg *mpeg, int64_t frame);
