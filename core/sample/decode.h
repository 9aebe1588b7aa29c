/* Turns a file into a Sample. Its header and its true length are read at once. A short file is then
 * decoded whole, and a huge one is streamed. Live, one in between is streamed until an errand has
 * brought it into memory. */
#pragma once

#include "core/base/error.h"
#include "core/sample/sample.h"

/* How much is decoded on the spot, live. */
typedef enum {
    HASTE_NONE,   /* nothing plays yet, so anything but a song */
    HASTE_SOME,   /* a drum hit, or the edges of a longer file */
    HASTE_UTMOST, /* nothing */
} Haste;

typedef struct {
    bool offline; /* waits for the disk, here and in a stream */
    Haste haste;
    int64_t samplesInMemory; /* the most, of all channels, before it is streamed; 0 for 128 MB */
} DecodeOptions;

/* [not audio] A damaged file gives what it has, with a warning. */
Sample *decodeFile(const char *path, DecodeOptions options, Error *error);
