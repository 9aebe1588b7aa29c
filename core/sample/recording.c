#include "core/sample/recording.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>
#include <utlist.h>

#include "core/base/log.h"
#include "core/base/memory.h"
#include "core/base/path.h"
#include "core/base/shared.h"
#include "core/base/worker.h"
#include "core/dsp/dsp.h"
#include "core/sample/output_format.h"

/* How long the disk may stall, and how much a SIGKILL may cost. */
enum { RING_SECONDS = 8 };
static const double WRITE_EVERY_SECONDS = 0.04;

struct Recording {
    Shared shared;
    char *path;
    WriterOptions file;
    const void *owner;
    Recording *next;
    Worker *worker;

    float *ring;
    int capacity;
    _Atomic int64_t pushed, written, dropped;

    pthread_mutex_t lock; /* for the writer; never taken by the audio thread */
    SoundWriter *writer;
    atomic_bool closed, damaged;
};

static pthread_mutex_t listLock = PTHREAD_MUTEX_INITIALIZER;
static Recording *recordings;

static bool openFile(Recording *recording, Error *error) {
    if (!recording->writer) {
        recording->writer = writerOpen(recording->file, error);
    }
    return recording->writer != NULL;
}

static bool emptyRing(Recording *recording, Error *error) {
    int64_t end = recording->pushed;
    while (recording->written < end) {
        int start = (int)(recording->written % recording->capacity);
        int frames = minInt((int)(end - recording->written), recording->capacity - start);
        const float *samples = recording->ring + (size_t)start * (size_t)recording->file.channels;
        if (!openFile(recording, error) ||
            !writerWrite(recording->writer, samples, frames, error)) {
            return false;
        }
        recording->written += frames;
    }
    return true;
}

static bool closeFile(Recording *recording, Error *error) {
    if (!emptyRing(recording, error)) {
        return false;
    }
    SoundWriter *writer = recording->writer;
    recording->writer = NULL;
    recording->closed = true;
    return !writer || writerClose(writer, error);
}

/* The first failure ends the take, so it is given only once. */
static bool attempt(Recording *recording, bool (*step)(Recording *, Error *), Error *error) {
    pthread_mutex_lock(&recording->lock);
    bool done = recording->closed || step(recording, error);
    if (!done) {
        writerAbandon(recording->writer);
        recording->writer = NULL;
        recording->closed = recording->damaged = true;
    }
    pthread_mutex_unlock(&recording->lock);
    return done;
}

bool recordingOpen(Recording *recording, Error *error) {
    return attempt(recording, openFile, error);
}

bool recordingWrite(Recording *recording, Error *error) {
    return attempt(recording, emptyRing, error);
}

static void writeInBackground(void *context) {
    Recording *recording = context;
    Error error;
    if (!recordingWrite(recording, &error)) {
        logMessage("error: %s; the recording has stopped", error.text);
    }
    int64_t dropped = atomic_exchange(&recording->dropped, 0);
    if (dropped > 0) {
        recording->damaged = true;
        logWarning("the disk is too slow: '%s' has lost %.2f s", recording->path,
                   (double)dropped / recording->file.sampleRate);
    }
}

static bool finish(Recording *recording) {
    Error error;
    if (!attempt(recording, closeFile, &error)) {
        logMessage("error: %s", error.text);
    }
    return !recording->damaged;
}

bool recordingsClose(const void *owner) {
    bool whole = true;
    pthread_mutex_lock(&listLock);
    for (Recording *recording = recordings; recording; recording = recording->next) {
        whole = (recording->owner != owner || finish(recording)) && whole;
    }
    pthread_mutex_unlock(&listLock);
    return whole;
}

static void destroyRecording(void *object) {
    Recording *recording = object;
    workerStop(recording->worker);
    finish(recording);
    pthread_mutex_lock(&listLock);
    LL_DELETE(recordings, recording);
    pthread_mutex_unlock(&listLock);
    pthread_mutex_destroy(&recording->lock);
    free(recording->ring);
    free(recording->path);
}

static bool checkOtherTakes(const char *path, Error *error) {
    int count = 0;
    bool taken = false;
    pthread_mutex_lock(&listLock);
    for (const Recording *other = recordings; other; other = other->next) {
        taken = taken || strcmp(other->path, path) == 0 || pathsAreSameFile(other->path, path);
        count++;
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
    file.path = recording->path = copyText(options.path);
    recording->file = file;
    recording->owner = options.owner;
    recording->capacity = options.sampleRate * (options.offline ? 1 : RING_SECONDS);
    recording->ring =
        allocateForAudio((size_t)recording->capacity * (size_t)options.channels * sizeof(float));
    pthread_mutex_init(&recording->lock, NULL);
    pthread_mutex_lock(&listLock);
    LL_PREPEND(recordings, recording);
    pthread_mutex_unlock(&listLock);
    if (!options.offline) {
        recording->worker = workerStart(writeInBackground, recording, WRITE_EVERY_SECONDS);
    }
    return recording;
}

void recordingPush(Recording *recording, const float *samples, int channels, int frames) {
    int64_t pushed = atomic_load_explicit(&recording->pushed, memory_order_relaxed);
    if (recording->closed) {
        return;
    }
    if (pushed + frames - recording->written > recording->capacity) {
        recording->dropped += frames;
        return;
    }
    int width = recording->file.channels;
    int at = (int)(pushed % recording->capacity);
    for (int i = 0; i < frames; i++) {
        float *frame = recording->ring + (size_t)at * (size_t)width;
        for (int c = 0; c < width; c++) {
            frame[c] = samples[c % channels * BLOCK_FRAMES + i];
        }
        at = at + 1 < recording->capacity ? at + 1 : 0;
    }
    atomic_store_explicit(&recording->pushed, pushed + frames, memory_order_release);
}
