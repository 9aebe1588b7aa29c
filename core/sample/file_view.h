/* A file as libsndfile sees it. Going through us, it cannot lose a system error, and a damaged file
 * can be shown to it mended. Never on the audio thread. */
#pragma once

#include <sndfile.h>
#include <stdint.h>

#include "core/base/error.h"

typedef struct {
    int descriptor;
    int64_t start;            /* the byte of the file that is shown as the first */
    int64_t length, position; /* from `start` */
    int failure;              /* errno of the first read or write that failed */
    int64_t patchAt;          /* unless it is 0, `patch` is read in place of the bytes there */
    uint8_t patch[8];
} FileView;

/* `mode` is SFM_READ or SFM_WRITE. The view must outlive the result, and stay where it is. On
 * failure `error` is libsndfile's own reason. */
SNDFILE *fileViewOpen(FileView *view, int mode, SF_INFO *info, Error *error);

/* Gives how many of the bytes there were. */
int64_t fileViewRead(FileView *view, int64_t position, void *bytes, int64_t count);
