#include "modules/players/looper/saving.h"

#include "core/sample/writer.h"

/* Some microseconds' work for a block, and far faster than any write head. */
enum { FRAMES_A_BLOCK = 8192 };

/* A take may go on growing while the call is on its way to the audio thread. */
static const double SPARE_SECONDS = 2.0;

struct Save {
    Shared shared;
    Save *next;
    char *path;
    WriteMode mode;
    int sampleRate;
    bool atOnce;    /* offline there is no hurry, and the render may be about to end */
    float *samples; /* interleaved */
    int64_t length, copied;
};

static void releaseAll(Save *save) {
    while (save) {
        Save *next = save->next;
        release(save);
        save = next;
    }
}

static void destroyQueue(void *object) {
    SaveQueue *queue = object;
    releaseAll(atomic_load(&queue->copied));
    releaseAll(queue->copying);
}

SaveQueue *saveQueueCreate(void) {
    return sharedCreate(sizeof(SaveQueue), destroyQueue);
}

static void destroySave(void *object) {
    Save *save = object;
    free(save->path);
    free(save->samples);
}

Save *saveCreate(const Setup *setup, const char *name, bool replace, Error *error) {
    Host *host = setup->host;
    SaveQueue *queue = setup->resource;
    char *path = host->pathToWrite(host, name, replace, error);
    if (!path) {
        return NULL;
    }
    Save *save = sharedCreate(sizeof *save, destroySave);
    save->path = path;
    save->mode = replace ? WRITE_WHOLE : WRITE_NEW_TAKE;
    save->sampleRate = (int)host->sampleRate;
    save->atOnce = host->offline;
    save->length =
        (queue ? atomic_load(&queue->takeLength) : 0) + (int64_t)(SPARE_SECONDS * host->sampleRate);
    save->samples = allocateForAudio((size_t)save->length * 2 * sizeof(float));
    return save;
}

void saveQueueAdd(SaveQueue *queue, Save *save, int64_t length) {
    save->length = length < save->length ? length : save->length;
    Save **last = &queue->copying;
    while (*last) {
        last = &(*last)->next;
    }
    *last = retain(save);
}

static bool copySome(Save *save, const Take *take) {
    int64_t end = save->copied + FRAMES_A_BLOCK;
    end = save->atOnce || end > save->length ? save->length : end;
    for (int c = 0; c < 2; c++) {
        const float *loop = take->sample->planes[c] + TAKE_START;
        for (int64_t i = save->copied; i < end; i++) {
            save->samples[2 * i + c] = loop[i];
        }
    }
    save->copied = end;
    return end == save->length;
}

void saveQueueCopy(SaveQueue *queue, const Take *take) {
    atomic_store_explicit(&queue->takeLength, take->length, memory_order_relaxed);
    for (Save **link = &queue->copying; *link;) {
        Save *save = *link;
        if (!copySome(save, take)) {
            link = &save->next;
            continue;
        }
        *link = save->next;
        save->next = atomic_load(&queue->copied);
        while (!atomic_compare_exchange_weak(&queue->copied, &save->next, save)) {
        }
    }
}

static bool writeFile(const Save *save, Error *error) {
    if (save->length == 0) {
        return FAIL(error, "nothing has been recorded, so '%s' was not saved", save->path);
    }
    WriterOptions options = {save->path, 2, save->sampleRate, .mode = save->mode,
                             .expectedFrames = save->length};
    SoundWriter *writer = writerOpen(options, error);
    if (!writer) {
        return false;
    }
    if (!writerWrite(writer, save->samples, (int)save->length, error)) {
        writerAbandon(writer);
        return false;
    }
    return writerClose(writer, error);
}

static Save *reversed(Save *save) {
    Save *first = NULL;
    while (save) {
        Save *next = save->next;
        save->next = first;
        first = save;
        save = next;
    }
    return first;
}

bool saveQueueWrite(SaveQueue *queue, Error *error) {
    Save *saves = reversed(atomic_exchange(&queue->copied, NULL));
    bool allWritten = true;
    for (const Save *save = saves; save; save = save->next) {
        allWritten &= writeFile(save, error);
    }
    releaseAll(saves);
    return allWritten;
}
