#include "core/sample/formats/file_view.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

/* Whether to go on after a read or write that gave `result`. */
static bool advance(FileView *view, ssize_t result, int64_t *done) {
    if (result < 0 && errno != EINTR) {
        view->failure = view->failure ? view->failure : errno;
        return false;
    }
    *done += result > 0 ? result : 0;
    return result != 0;
}

static void applyPatch(const BytePatch *patch, int64_t position, uint8_t *bytes, int64_t count) {
    for (int i = 0; i < patch->count; i++) {
        int64_t index = patch->at + i - position;
        if (index >= 0 && index < count) {
            bytes[index] = patch->bytes[i];
        }
    }
}

int64_t fileViewRead(FileView *view, int64_t position, void *bytes, int64_t count) {
    int64_t wanted = count < view->length - position ? count : view->length - position;
    int64_t done = 0;
    while (done < wanted) {
        ssize_t result = pread(view->descriptor, (char *)bytes + done, (size_t)(wanted - done),
                               view->start + position + done);
        if (!advance(view, result, &done)) {
            break;
        }
    }
    for (int i = 0; i < view->patchCount; i++) {
        applyPatch(&view->patches[i], position, bytes, done);
    }
    return done;
}

int64_t fileViewSeek(const FileView *view, int64_t *position, int64_t offset, int whence) {
    int64_t origin = whence == SEEK_CUR ? *position : 0;
    origin = whence == SEEK_END ? view->length : origin;
    int64_t wanted = 0;
    if (__builtin_add_overflow(origin, offset, &wanted) || wanted < 0) {
        return -1;
    }
    *position = wanted;
    return wanted;
}

uint64_t fileViewNumber(FileView *view, int64_t position, int bytes, ByteOrder order) {
    uint8_t number[sizeof(uint64_t)] = {0};
    fileViewRead(view, position, number, bytes);
    return numberIn(number, bytes, order);
}

bool fileViewHas(FileView *view, int64_t position, const char *mark) {
    enum { LONGEST_MARK = 64 };
    uint8_t bytes[LONGEST_MARK] = {0};
    fileViewRead(view, position, bytes, (int64_t)strnlen(mark, sizeof bytes));
    return startsWith(bytes, mark);
}

void fileViewSkip(FileView *view, int64_t bytes) {
    view->start += bytes;
    view->length -= bytes;
}

void fileViewPatch(FileView *view, int64_t position, int bytes, ByteOrder order, uint64_t value) {
    BytePatch *patch = &view->patches[view->patchCount++];
    *patch = (BytePatch){position, bytes};
    for (int i = 0; i < bytes; i++, value >>= CHAR_BIT) {
        patch->bytes[order == HIGH_BYTE_FIRST ? bytes - 1 - i : i] = (uint8_t)value;
    }
}

static sf_count_t readOn(void *bytes, sf_count_t count, void *context) {
    FileView *view = context;
    int64_t done = fileViewRead(view, view->position, bytes, count);
    view->position += done;
    return done;
}

static sf_count_t writeOn(const void *bytes, sf_count_t count, void *context) {
    FileView *view = context;
    int64_t done = 0;
    while (done < count) {
        ssize_t result = pwrite(view->descriptor, (const char *)bytes + done,
                                (size_t)(count - done), view->start + view->position + done);
        if (!advance(view, result, &done)) {
            break;
        }
    }
    view->position += done;
    view->length = view->position > view->length ? view->position : view->length;
    return done;
}

static sf_count_t seekTo(sf_count_t offset, int whence, void *context) {
    FileView *view = context;
    return fileViewSeek(view, &view->position, offset, whence);
}

static sf_count_t lengthOf(void *context) {
    return ((const FileView *)context)->length;
}

static sf_count_t positionOf(void *context) {
    return ((const FileView *)context)->position;
}

static SNDFILE *openSound(FileView *view, const char *path, int mode, SF_INFO *info, Error *error) {
    /* libsndfile keeps the reason for a failed open in one global. */
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    SF_VIRTUAL_IO io = {lengthOf, seekTo, readOn, writeOn, positionOf};
    pthread_mutex_lock(&lock);
    SNDFILE *file = view ? sf_open_virtual(&io, mode, info, view) : sf_open(path, mode, info);
    if (!file) {
        const char *reason = sf_strerror(NULL);
        size_t length = strlen(reason);
        bool hasFullStop = length > 0 && reason[length - 1] == '.';
        errorSet(error, "%.*s", (int)length - hasFullStop, reason);
    }
    pthread_mutex_unlock(&lock);
    return file;
}

SNDFILE *fileViewOpen(FileView *view, int mode, SF_INFO *info, Error *error) {
    view->position = 0;
    return openSound(view, NULL, mode, info, error);
}

SNDFILE *fileOpenByName(const char *path, SF_INFO *info, Error *error) {
    return openSound(NULL, path, SFM_READ, info, error);
}
