/* A file as a decoder sees it. Going through us, it cannot lose a system error, and a damaged file
 * can be shown to it mended. Never on the audio thread. */
#pragma once

#include <sndfile.h>
#include <stdint.h>

#include "core/base/error.h"
#include "core/sample/formats/bytes.h"

/* Bytes that are read in place of the file's own. */
typedef struct {
    int64_t at;
    int count;
    uint8_t bytes[sizeof(uint64_t)];
} BytePatch;

enum { MOST_BYTE_PATCHES = 2 };

typedef struct {
    int descriptor;
    int64_t start;            /* the byte of the file that is shown as the first */
    int64_t length, position; /* from `start` */
    int failure;              /* errno of the first read or write that failed */
    BytePatch patches[MOST_BYTE_PATCHES];
    int patchCount;
} FileView;

/* `mode` is SFM_READ or SFM_WRITE. The view must outlive the result, and stay where it is. On
 * failure `error` is libsndfile's own reason. */
SNDFILE *fileViewOpen(FileView *view, int mode, SF_INFO *info, Error *error);

/* For the formats that libsndfile knows only by a file's name. */
SNDFILE *fileOpenByName(const char *path, SF_INFO *info, Error *error);

/* Gives how many of the bytes there were. */
int64_t fileViewRead(FileView *view, int64_t position, void *bytes, int64_t count);

/* Moves a position in the view as lseek() would. */
int64_t fileViewSeek(const FileView *view, int64_t *position, int64_t offset, int whence);

/* Both read zeros past the end. The mark is as in startsWith(). */
uint64_t fileViewNumber(FileView *view, int64_t position, int bytes, ByteOrder order);
bool fileViewHas(FileView *view, int64_t position, const char *mark);

/* Hides the first bytes. Only before any patch. */
void fileViewSkip(FileView *view, int64_t bytes);

/* Shows another number in place of the one there. */
void fileViewPatch(FileView *view, int64_t position, int bytes, ByteOrder order, uint64_t value);
