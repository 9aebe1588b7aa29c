#include "modules/players/looper/errands.h"

#include <string.h>

#include "core/base/log.h"
#include "core/base/worker.h"
#include "core/sample/writer.h"
#include "core/voice/voice.h"

enum { PIECE_FRAMES = 4096 };

/* A file this short is made ready within the call, so that live it comes in on its very frame. */
static const double SHORT_FILE_SECONDS = 8.0;

/* The thread is woken for each errand. */
static const double REST_SECONDS = 3600.0;

static void destroyErrand(void *object) {
    Errand *errand = object;
    release(errand->loop);
    release(errand->original);
    release(errand->file);
    free(errand->path);
}

static Errand *errandCreate(const Host *host, bool (*run)(Errand *errand, Error *error)) {
    Errand *errand = sharedCreate(sizeof *errand, destroyErrand);
    errand->run = run;
    errand->loop = loopCreate(host->sampleRate);
    return errand;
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

static bool runSave(Errand *save, Error *error) {
    const Sample *loop = &save->loop->sample;
    if (loop->frames == 0) {
        return FAIL(error, "nothing has been recorded, so '%s' was not saved", save->path);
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

Errand *saveCreate(Host *host, const char *name, bool replace, Error *error) {
    char *path = host->pathToWrite(host, name, replace, error);
    if (!path) {
        return NULL;
    }
    Errand *save = errandCreate(host, runSave);
    save->path = path;
    save->replaces = replace;
    return save;
}

static Sample *fetchWhole(const Sample *file) {
    Sample *whole = sampleCreate(file->channels, file->frames, file->sampleRate);
    for (int64_t first = 0; first < file->frames; first += PIECE_FRAMES) {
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
static bool runLoad(Errand *load, Error *error) {
    (void)error;
    double sampleRate = load->loop->sample.sampleRate;
    Sample *whole = fetchWhole(load->file);
    Sample *lap = sampleCreate(2, framesAtRate(whole, sampleRate), sampleRate);
    Voice voice = {0};
    voiceStart(&voice, &(VoiceSpec){.sample = whole,
                                    .outputRate = whole->sampleRate,
                                    .gains = {1.0F, 1.0F},
                                    .loops = true,
                                    .loopFade = load->seamSeconds * whole->sampleRate,
                                    .speed = (double)whole->frames / (double)lap->frames});
    for (int64_t first = 0; first < lap->frames; first += BLOCK_FRAMES) {
        _Alignas(CACHE_LINE) float block[2 * BLOCK_FRAMES];
        int count = pieceAt(lap, first, BLOCK_FRAMES);
        voicePlay(&voice, &(VoiceBlock){block, 2, count, INTERPOLATE_SINC, .replaces = true});
        for (int c = 0; c < 2; c++) {
            memcpy(lap->planes[c] + first, block + c * BLOCK_FRAMES, (size_t)count * sizeof(float));
        }
    }
    voiceStop(&voice);
    loopRepeat(load->loop, lap, 1);
    release(lap);
    release(whole);
    atomic_store(&load->done, true);
    return true;
}

Errand *loadCreate(Host *host, Sample *file, double seamSeconds, Error *error) {
    int64_t frames = framesAtRate(file, host->sampleRate);
    if (frames < 1 || frames > longestLoop(host->sampleRate)) {
        errorSet(error, "'%s' lasts %.4g minutes, and a loop must last between 0 and %d",
                 file->path, sampleDuration(file) / 60.0, LONGEST_LOOP_MINUTES);
        return NULL;
    }
    interpolateInit();
    Errand *load = errandCreate(host, runLoad);
    load->file = retain(file);
    load->seamSeconds = seamSeconds;
    if (!host->dryRun && (host->offline || sampleDuration(file) <= SHORT_FILE_SECONDS)) {
        runLoad(load, error);
    }
    return load;
}

void errandsPost(Errands *errands, Errand *errand) {
    errand->next = atomic_load(&errands->posted);
    while (!atomic_compare_exchange_weak(&errands->posted, &errand->next, errand)) {
    }
}

static Errand *reversed(Errand *errand) {
    Errand *first = NULL;
    while (errand) {
        Errand *next = errand->next;
        errand->next = first;
        first = errand;
        errand = next;
    }
    return first;
}

static void runPosted(void *context) {
    Errands *errands = context;
    Errand *errand = reversed(atomic_exchange(&errands->posted, NULL));
    while (errand) {
        Error error;
        if (!errand->run(errand, &error)) {
            free(atomic_exchange(&errands->failure, copyText(error.text)));
        }
        atomic_fetch_sub(&errands->savesLeft, errand->run == runSave);
        Errand *next = errand->next;
        release(errand);
        errand = next;
    }
}

static bool noneFailed(Errands *errands, Error *error) {
    char *failure = atomic_exchange(&errands->failure, NULL);
    bool succeeded = !failure || FAIL(error, "%s", failure);
    free(failure);
    return succeeded;
}

bool errandsAttend(Errands *errands, bool offline, Error *error) {
    if (!atomic_load(&errands->posted)) {
        return noneFailed(errands, error);
    }
    if (offline) {
        runPosted(errands);
    } else if (errands->worker) {
        workerWake(errands->worker);
    } else {
        errands->worker = workerStart(runPosted, errands, REST_SECONDS);
    }
    return noneFailed(errands, error);
}

void errandsFinish(Errands *errands) {
    workerStop(errands->worker);
    runPosted(errands);
    Error error;
    if (!noneFailed(errands, &error)) {
        logWarning("%s", error.text);
    }
}
