/* Turns a file into a Sample: decoded whole if it is small, and streamed otherwise. */
#pragma once

#include "core/base/error.h"
#include "core/sample/sample.h"

typedef struct {
    bool offline;            /* makes a stream wait for the disk */
    int64_t samplesInMemory; /* the most, of all channels, before it is streamed; 0 for 128 MB */
} DecodeOptions;

/* [control] A damaged file gives what it has, with a warning. */
Sample *decodeFile(const char *path, DecodeOptions options, Error *error);
