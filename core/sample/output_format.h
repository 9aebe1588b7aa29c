/* Picks the format of a file to be written, and knows what each format cannot hold. */
#pragma once

#include "core/sample/writer.h"

typedef struct {
    int code;        /* libsndfile's SF_FORMAT_* */
    int integerBits; /* 0 if it takes floats */
    bool isLossy;
    int64_t mostFrames; /* beyond which the header's sizes would wrap */
} OutputFormat;

/* `error` is the cause alone, without the path. */
bool outputFormatChoose(const WriterOptions *options, OutputFormat *format, Error *error);

/* Whether that many frames fit. */
bool outputFormatHolds(const OutputFormat *format, int64_t frames, Error *error);
