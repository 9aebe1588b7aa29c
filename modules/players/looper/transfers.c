#include "modules/players/looper/transfers.h"

#include <string.h>

#include "core/base/clock.h"
#include "core/base/log.h"
#include "core/base/worker.h"
#include "core/sample/writer.h"
#include "core/voice/voice.h"

enum { PIECE_FRAMES = 4096 };

/* A file this short, once in memory, is made ready within the call, and so is never late. */
static const double SHORT_FILE_SECONDS = 8.0;

/* The thread is woken for each transfer. */
static const double REST_SECONDS = 3600.0;
static const double LOADING_POLL_SECONDS = 0.002;

static void destroyTransfer(void *object) {
    Transfer *transfer = object;
    release(transfer->loop);
    release(transfer->original);
    release(transfer->file);
    free(transfer->path);
}

static Transfer *transferCreate(const Host *host, bool (*run)(Transfer *transfer, Error *error)) {
    Transfer *transfer = sharedCreate(sizeof *transfer, destroyTransfer);
    transfer->run = run;
    transfer->loop = loopCreate(host->sampleRate);
    return transfer;
}

static int pieceAt(const Sample *sample, int64_t first, int most) {
    return sample->frames - first < most ? (int)(sample->frames - first) : most;
}

static bool writeLoop(SoundWriter *writer, const Sample *loop, Error *error) {
    float sides[2][PIECE_FRAMES];
    float interleaved[2 * PIECE_FRAMES];
    for (int64_t first = 0; first < loop->frames; first += PIECE_FRAMES) {
        int count = pieceAt(loop, first, PIECE_FRAMES);
        sampleRead(loop, first, count, (float *[]){sides[0], sides[1]});
        for (int i = 0; i < 2 * count; i++) {
            interleaved[i] = sides[i % 2][i / 2];
        }
        if (!writerWrite(writer, interleaved, count, error)) {
            return false;
        }
    }
    return true;
}

static bool runSave(Transfer *save, Error *error) {
    const Sample *loop = &save->loop->sample;
    if (loop->frames == 0) {
        return save->mayFindNothing ||
               FAIL(error, "nothing has been recorded, so '%s' was not saved", save->path);
    }
    WriterOptions options = {save->path, 2, (int)loop->sampleRate,
                             .mode = save->replaces ? WRITE_WHOLE : WRITE_NEW_TAKE,
                             .expectedFrames = loop->frames};
    SoundWriter *writer = writerOpen(options, error);
    if (!writer) {
        return false;
    }
    if (!writeLoop(writer, loop, error)) {
        writerAbandon(writer);
        return false;
    }
    return writerClose(writer, error);
}

Transfer *saveCreate(Host *host, const char *name, bool replace, Error *error) {
    char *path = host->pathToWrite(host, name, replace, error);
    if (!path) {
        return NULL;
    }
    Transfer *save = transferCreate(host, runSave);
    save->path = path;
    save->replaces = replace;
    save->mayFindNothing = host->recovers;
    return save;
}

/* Nobody waits for a load whose Looper has gone. */
static bool goesOn(Transfer *load) {
    if (atomic_exchange(&load->isDue, false) && !load->namedAsLate) {
        load->namedAsLate = true;
        logWarning("'%s' is still being read; its loop comes in late, but in time",
                   load->file->path);
    }
    return !load->postedTo || !load->postedTo->areEnding;
}

static Sample *fetchWhole(Transfer *load) {
    const Sample *file = load->file;
    while (sampleIsLoading(file) && goesOn(load)) {
        sleepSeconds(LOADING_POLL_SECONDS);
    }
    if (!goesOn(load)) {
        return NULL;
    }
    Sample *whole = sampleCreate(file->channels, file->frames, file->sampleRate);
    for (int64_t first = 0; first < file->frames && goesOn(load); first += PIECE_FRAMES) {
        float *planes[MAX_CHANNELS];
        for (int c = 0; c < file->channels; c++) {
            planes[c] = whole->planes[c] + first;
        }
        sampleFetch(file, first, pieceAt(file, first, PIECE_FRAMES), planes);
    }
    return whole;
}

static int64_t framesAtRate(const Sample *file, double sampleRate) {
    return llround(sampleDuration(file) * sampleRate);
}

/* A voice plays one lap, which gives it the Looper's rate and channels, and mends its seam. */
static bool runLoad(Transfer *load, Error *error) {
    (void)error;
    double sampleRate = load->loop->sample.sampleRate;
    Sample *whole = fetchWhole(load);
    if (!whole) {
        return true;
    }
    Sample *lap = sampleCreate(2, framesAtRate(whole, sampleRate), sampleRate);
    Voice voice = {0};
    voiceStart(&voice, &(VoiceSpec){.sample = whole,
                                    .outputRate = whole->sampleRate,
                                    .gains = {1.0F, 1.0F},
                                    .loops = true,
                                    .loopFade = load->seamSeconds * whole->sampleRate,
                                    .speed = (double)whole->frames / (double)lap->frames});
    for (int64_t first = 0; first < lap->frames && goesOn(load); first += BLOCK_FRAMES) {
        _Alignas(CACHE_LINE) float block[2 * BLOCK_FRAMES];
        int count = pieceAt(lap, first, BLOCK_FRAMES);
        voicePlay(&voice, &(VoiceBlock){block, 2, count, INTERPOLATE_SINC, .replaces = true});
        for (int c = 0; c < 2; c++) {
            memcpy(lap->planes[c] + first, block + c * BLOCK_FRAMES, (size_t)count * sizeof(float));
        }
    }
    voiceStop(&voice);
    if (goesOn(load)) {
        loopRepeat(load->loop, lap, 1);
        atomic_store(&load->done, true);
    }
    release(lap);
    release(whole);
    return true;
}

Transfer *loadCreate(Host *host, Sample *file, double seamSeconds, Error *error) {
    int64_t frames = framesAtRate(file, host->sampleRate);
    if (frames < 1 || frames > longestLoop(host->sampleRate)) {
        errorSet(error, "'%s' lasts %.4g minutes, and a loop must last between 0 and %d",
                 file->path, sampleDuration(file) / 60.0, LONGEST_LOOP_MINUTES);
        return NULL;
    }
    interpolateInit();
    Transfer *load = transferCreate(host, runLoad);
    load->file = retain(file);
    load->seamSeconds = seamSeconds;
    bool isQuick = !file->stream && sampleDuration(file) <= SHORT_FILE_SECONDS;
    if (!host->dryRun && (host->offline || isQuick)) {
        runLoad(load, error);
    }
    return load;
}

void transfersPost(Transfers *transfers, Transfer *transfer) {
    transfer->postedTo = transfers;
    transfer->next = atomic_load(&transfers->posted);
    while (!atomic_compare_exchange_weak(&transfers->posted, &transfer->next, transfer)) {
    }
}

static Transfer *reversed(Transfer *transfer) {
    Transfer *first = NULL;
    while (transfer) {
        Transfer *next = transfer->next;
        transfer->next = first;
        first = transfer;
        transfer = next;
    }
    return first;
}

static void runPosted(void *context) {
    Transfers *transfers = context;
    Transfer *transfer = reversed(atomic_exchange(&transfers->posted, NULL));
    while (transfer) {
        Error error;
        if (!transfer->run(transfer, &error)) {
            free(atomic_exchange(&transfers->failure, copyText(error.text)));
        }
        atomic_fetch_sub(&transfers->savesLeft, transfer->run == runSave);
        Transfer *next = transfer->next;
        release(transfer);
        transfer = next;
    }
}

static bool noneFailed(Transfers *transfers, Error *error) {
    char *failure = atomic_exchange(&transfers->failure, NULL);
    bool succeeded = !failure || FAIL(error, "%s", failure);
    free(failure);
    return succeeded;
}

bool transfersAttend(Transfers *transfers, bool offline, Error *error) {
    if (!atomic_load(&transfers->posted)) {
        return noneFailed(transfers, error);
    }
    if (offline) {
        runPosted(transfers);
    } else if (transfers->worker) {
        workerWake(transfers->worker);
    } else {
        transfers->worker = workerStart(runPosted, transfers, REST_SECONDS);
    }
    return noneFailed(transfers, error);
}

void transfersFinish(Transfers *transfers) {
    transfers->areEnding = true;
    workerStop(transfers->worker);
    runPosted(transfers);
    Error error;
    if (!noneFailed(transfers, &error)) {
        logWarning("%s", error.text);
    }
}
