#include "core/sample/file_view.h"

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

static void applyPatch(const FileView *view, int64_t position, uint8_t *bytes, int64_t count) {
    for (size_t i = 0; i < sizeof view->patch && view->patchAt; i++) {
        int64_t index = view->patchAt + (int64_t)i - position;
        if (index >= 0 && index < count) {
            bytes[index] = view->patch[i];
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
    applyPatch(view, position, bytes, done);
    return done;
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
    int64_t origin = whence == SEEK_CUR ? view->position : 0;
    origin = whence == SEEK_END ? view->length : origin;
    int64_t position = 0;
    if (__builtin_add_overflow(origin, offset, &position) || position < 0) {
        return -1;
    }
    view->position = position;
    return position;
}

static sf_count_t lengthOf(void *context) {
    return ((const FileView *)context)->length;
}

static sf_count_t positionOf(void *context) {
    return ((const FileView *)context)->position;
}

SNDFILE *fileViewOpen(FileView *view, int mode, SF_INFO *info, Error *error) {
    /* libsndfile keeps the reason for a failed open in one global. */
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    SF_VIRTUAL_IO io = {lengthOf, seekTo, readOn, writeOn, positionOf};
    view->position = 0;
    pthread_mutex_lock(&lock);
    SNDFILE *file = sf_open_virtual(&io, mode, info, view);
    if (!file) {
        const char *reason = sf_strerror(NULL);
        size_t length = strlen(reason);
        bool hasFullStop = length > 0 && reason[length - 1] == '.';
        errorSet(error, "%.*s", (int)length - hasFullStop, reason);
    }
    pthread_mutex_unlock(&lock);
    return file;
}
