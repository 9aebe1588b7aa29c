/* Writes one file for each cable into `out`, also for those that are made along the way. */
#pragma once

#include "core/graph/control/rack.h"
#include "core/sample/writer.h"

typedef struct {
    char *path;
    SoundWriter *writer;
} StemFile;

typedef struct {
    const char *folder;
    WriterOptions format; /* but for the path */
    int64_t frames;
    ARRAY(StemFile) files; /* in step with rack->stems */
} Stems;

/* Makes the folder if it is missing. */
bool stemsBegin(Stems *stems, const char *folder, WriterOptions format, Error *error);

/* After each block, with the number of its frames that count. */
bool stemsWrite(Stems *stems, const Rack *rack, int frames, Error *error);

/* Until this, no file in the folder has been touched. */
bool stemsClose(Stems *stems, Error *error);

/* Abandons what has not been closed. */
void stemsFree(Stems *stems);
