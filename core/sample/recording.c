#include "core/sample/recording.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>
#include <utlist.h>

#include "core/base/errand.h"
#include "core/base/log.h"
#include "core/base/memory.h"
#include "core/base/path.h"
#include "core/base/shared.h"
#include "core/base/worker.h"
#include "core/dsp/dsp.h"
#include "core/sample/hurry.h"
#include "core/sample/output_format.h"

/* How long the disk may stall, and how much a SIGKILL may cost. */
enum { RING_SECONDS = 8 };
static const double WRITE_EVERY_SECONDS = 0.04;

/* It outlasts its Recording until the file has been closed. */
typedef struct Spool {
    char *path;
    WriterOptions file;
    const void *owner;
    struct Spool *next;
    Worker *worker;

    float *ring;
    int capacity;
    _Atomic int64_t pushed, written, dropped;

    pthread_mutex_t lock; /* for the writer; never taken by the audio thread */
    SoundWriter *writer;
    atomic_bool closed, damaged, released;
} Spool;

struct Recording {
    Shared shared;
    Spool *spool;
};

static pthread_mutex_t listLock = PTHREAD_MUTEX_INITIALIZER;
static Spool *spools;

static bool openFile(Spool *spool, Error *error) {
    if (!spool->writer) {
        spool->writer = writerOpen(spool->file, error);
    }
    return spool->writer != NULL;
}

static bool emptyRing(Spool *spool, Error *error) {
    int64_t end = spool->pushed;
    while (spool->written < end) {
        int start = (int)(spool->written % spool->capacity);
        int frames = minInt((int)(end - spool->written), spool->capacity - start);
        const float *samples = spool->ring + (size_t)start * (size_t)spool->file.channels;
        if (!openFile(spool, error) || !writerWrite(spool->writer, samples, frames, error)) {
            return false;
        }
        spool->written += frames;
    }
    return true;
}

static bool closeFile(Spool *spool, Error *error) {
    if (!emptyRing(spool, error)) {
        return false;
    }
    SoundWriter *writer = spool->writer;
    spool->writer = NULL;
    spool->closed = true;
    return !writer || writerClose(writer, error);
}

/* The first failure ends the take, so it is given only once. */
static bool attempt(Spool *spool, bool (*step)(Spool *, Error *), Error *error) {
    pthread_mutex_lock(&spool->lock);
    bool done = spool->closed || step(spool, error);
    if (!done) {
        writerAbandon(spool->writer);
        spool->writer = NULL;
        spool->closed = spool->damaged = true;
    }
    pthread_mutex_unlock(&spool->lock);
    return done;
}

bool recordingOpen(Recording *recording, Error *error) {
    return attempt(recording->spool, openFile, error);
}

bool recordingWrite(Recording *recording, Error *error) {
    return attempt(recording->spool, emptyRing, error);
}

static void writeInBackground(void *context) {
    Spool *spool = context;
    Error error;
    if (!attempt(spool, emptyRing, &error)) {
        logMessage("error: %s; the recording has stopped", error.text);
    }
    int64_t dropped = atomic_exchange(&spool->dropped, 0);
    if (dropped > 0) {
        spool->damaged = true;
        logWarning("the disk is too slow: '%s' has lost %.2f s", spool->path,
                   (double)dropped / spool->file.sampleRate);
    }
}

static bool finish(Spool *spool) {
    Error error;
    if (!attempt(spool, closeFile, &error)) {
        logMessage("error: %s", error.text);
    }
    return !spool->damaged;
}

bool recordingsClose(const void *owner) {
    bool whole = true;
    pthread_mutex_lock(&listLock);
    for (Spool *spool = spools; spool; spool = spool->next) {
        whole = (spool->owner != owner || finish(spool)) && whole;
    }
    pthread_mutex_unlock(&listLock);
    return whole;
}

static bool closeAndFree(void *object) {
    Spool *spool = object;
    workerStop(spool->worker);
    finish(spool);
    pthread_mutex_lock(&listLock);
    LL_DELETE(spools, spool);
    pthread_mutex_unlock(&listLock);
    pthread_mutex_destroy(&spool->lock);
    free(spool->ring);
    free(spool->path);
    free(spool);
    return false;
}

static void destroyRecording(void *object) {
    Spool *spool = ((Recording *)object)->spool;
    spool->released = true;
    if (inHurry() && spool->worker && !spool->closed) {
        errandQueue(closeAndFree, spool);
    } else {
        closeAndFree(spool);
    }
}

/* A take that is only waiting to be closed makes way. */
static bool checkOtherTakes(const char *path, Error *error) {
    int count = 0;
    bool taken = false;
    pthread_mutex_lock(&listLock);
    for (Spool *other = spools; other; other = other->next) {
        bool isSame = strcmp(other->path, path) == 0 || pathsAreSameFile(other->path, path);
        if (!other->released) {
            taken = taken || isSame;
            count++;
        } else if (isSame) {
            finish(other);
        }
    }
    pthread_mutex_unlock(&listLock);
    if (taken) {
        return FAIL(error, "another recording is writing it");
    }
    return count < MAX_RECORDINGS || FAIL(error, "%d recordings are open already", count);
}

static bool checkFile(const WriterOptions *file, Error *error) {
    char *folder = pathFolder(file->path);
    bool exists = access(file->path, F_OK) == 0;
    bool writable =
        access(exists ? file->path : folder, W_OK) == 0 || FAIL(error, "%s", strerror(errno));
    free(folder);
    OutputFormat format;
    return writable && outputFormatChoose(file, &format, error) &&
           checkOtherTakes(file->path, error);
}

Recording *recordingCreate(RecordingOptions options, Error *error) {
    WriterOptions file = {
        .path = options.path,
        .channels = options.channels,
        .sampleRate = options.sampleRate,
        .mode = options.replace ? WRITE_OVER_TAKE : WRITE_NEW_TAKE,
    };
    /* The take of an edit that has just failed must not stand in the way. */
    collectGarbage();
    if (!checkFile(&file, error)) {
        errorSet(error, "cannot write '%s': %s", options.path, error->text);
        return NULL;
    }
    Recording *recording = sharedCreate(sizeof *recording, destroyRecording);
    Spool *spool = recording->spool = allocate(sizeof *spool);
    file.path = spool->path = copyText(options.path);
    spool->file = file;
    spool->owner = options.owner;
    spool->capacity = options.sampleRate * (options.offline ? 1 : RING_SECONDS);
    spool->ring =
        allocateForAudio((size_t)spool->capacity * (size_t)options.channels * sizeof(float));
    pthread_mutex_init(&spool->lock, NULL);
    pthread_mutex_lock(&listLock);
    LL_PREPEND(spools, spool);
    pthread_mutex_unlock(&listLock);
    if (!options.offline) {
        spool->worker = workerStart(writeInBackground, spool, WRITE_EVERY_SECONDS);
    }
    return recording;
}

void recordingPush(Recording *recording, const float *samples, int channels, int frames) {
    Spool *spool = recording->spool;
    int64_t pushed = atomic_load_explicit(&spool->pushed, memory_order_relaxed);
    if (spool->closed) {
        return;
    }
    if (pushed + frames - spool->written > spool->capacity) {
        spool->dropped += frames;
        return;
    }
    int width = spool->file.channels;
    int at = (int)(pushed % spool->capacity);
    for (int i = 0; i < frames; i++) {
        float *frame = spool->ring + (size_t)at * (size_t)width;
        for (int c = 0; c < width; c++) {
            frame[c] = samples[c % channels * BLOCK_FRAMES + i];
        }
        at = at + 1 < spool->capacity ? at + 1 : 0;
    }
    atomic_store_explicit(&spool->pushed, pushed + frames, memory_order_release);
}
