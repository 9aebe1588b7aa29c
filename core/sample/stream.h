/* A file that is not in memory, read through pages that all its players share.
 *
 * Readers touch nothing but atomics: they copy from the pages that are there and ask for those that
 * are not, and an errand fetches them in place of the least recently used. An offline stream
 * has no errand, and its readers fetch for themselves. Players use it through sample.h; the spans
 * here lie inside the file. */
#pragma once

#include "core/sample/reader.h"

typedef struct Stream Stream;

typedef enum {
    STREAM_OFFLINE,
    STREAM_LIVE,
    STREAM_STOPGAP, /* live, until the file has been loaded; it leaves warnings to the loader */
} StreamKind;

/* [not audio] It owns the reader. Neither waits for the disk. */
Stream *streamCreate(SoundReader *reader, int64_t frames, StreamKind kind);
void streamDestroy(Stream *stream);

/* [not audio] Has a live stream let its file and pages go. Readers then find nothing there. */
void streamRetire(Stream *stream);

/* [audio] Writes at `offset` in each plane. If it gives false, it may have written a part. */
bool streamRead(Stream *stream, FrameSpan span, float *const *planes, int64_t offset);

/* [not audio] The same, but it waits for the disk. */
void streamFetch(Stream *stream, FrameSpan span, float *const *planes, int64_t offset);

/* [audio] Gives whether the whole span is there. */
bool streamExpect(Stream *stream, FrameSpan span);

/* [audio] Has the file named, once, as having been late. */
void streamNoteLate(Stream *stream);

/* [not audio] Both fetch a span, and keep it for as long as it is among the latest so fetched. */
void streamWarmNow(Stream *stream, FrameSpan span);
void streamWarmSoon(Stream *stream, FrameSpan span);

/* [control] While it is set the errand fetches nothing, as if the disk hung. For tests. */
void streamStall(Stream *stream, bool stalled);
