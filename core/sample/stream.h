/* A file too large for memory, read through pages that all its players share.
 *
 * Readers touch nothing but atomics: they copy from the pages that are there and ask for those that
 * are not, and a worker thread fetches them in place of the least recently used. An offline stream
 * has no worker, and its readers fetch for themselves. Players use it through sample.h; the spans
 * here lie inside the file. */
#pragma once

#include "core/sample/reader.h"

typedef struct Stream Stream;

/* [control] It owns the reader, but leaves it alone until it is itself first used. */
Stream *streamCreate(SoundReader *reader, int64_t frames, bool offline);
void streamDestroy(Stream *stream);

/* [audio] Writes at `offset` in each plane. If it gives false, it may have written a part. */
bool streamRead(Stream *stream, FrameSpan span, float *const *planes, int64_t offset);

/* [not audio] The same, but it waits for the disk. */
void streamFetch(Stream *stream, FrameSpan span, float *const *planes, int64_t offset);

/* [audio] Gives whether the whole span is there. */
bool streamExpect(Stream *stream, FrameSpan span);

/* [control] Fetches a span, and keeps it for as long as it is among the latest so fetched. */
void streamWarm(Stream *stream, FrameSpan span);

/* [control] While it is set the worker fetches nothing, as if the disk hung. For tests. */
void streamStall(Stream *stream, bool stalled);
