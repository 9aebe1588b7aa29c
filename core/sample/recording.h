/* A take on its way from the audio thread to a file. The file is readable however the writing
 * ends, and is not made before there is something to put in it. */
#pragma once

#include "core/base/error.h"

enum { MAX_RECORDINGS = 128 };

typedef struct {
    const char *path;
    int channels, sampleRate;
    bool replace;      /* an existing file may go */
    bool offline;      /* no worker thread: the caller writes, with recordingWrite */
    const void *owner; /* see recordingsClose */
} RecordingOptions;

/* A shared object, which closes its file when the last reference goes: in a hurry, as an errand. */
typedef struct Recording Recording;

/* [control] */
Recording *recordingCreate(RecordingOptions options, Error *error);

/* [audio] Each channel starts BLOCK_FRAMES floats after the one before. If there are fewer than
 * the recording has, they repeat. */
void recordingPush(Recording *recording, const float *samples, int channels, int frames);

/* [not audio] Makes the file now, so that a refusal comes before the first sound. */
bool recordingOpen(Recording *recording, Error *error);

/* [not audio] Writes all that has been pushed. */
bool recordingWrite(Recording *recording, Error *error);

/* [not audio] Finishes every take of one owner, whoever still holds it. Reports failures itself,
 * and gives whether all of them are whole. */
bool recordingsClose(const void *owner);
