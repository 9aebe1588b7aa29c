/* Recorder: writes what passes through it to a sound file. */
#include <string.h>

#include "core/base/shared.h"
#include "core/graph/contract/module.h"
#include "core/sample/library.h"
#include "core/sample/recording.h"

enum { IN_SIGNAL };
enum { OUT_SIGNAL };
enum { P_FILE, P_CHANNELS, P_RECORD, P_OVERWRITE };
enum { R_SECONDS };

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "The signal to record. Connect out to it for the whole mix."},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The input, untouched. It need not be plugged."},
};

static const ParamInfo params[] = {
    [P_FILE] = {"file",
                "The take; its extension picks the format. A new name starts a new take, "
                "and nil ends it.",
                PARAM_TEXT, .structural = true},
    [P_CHANNELS] = {"channels", "The file's channels. A narrower input repeats to fill them.",
                    PARAM_INTEGER, .min = 1, .max = MAX_CHANNELS, .initial = 2, .structural = true},
    [P_RECORD] = {"record", "While it is off, the take is paused.", PARAM_SWITCH, .initial = 1},
    [P_OVERWRITE] = {"overwrite", "Lets a take replace a file. A patch needs --overwrite for that.",
                     PARAM_SWITCH},
};

static const ReadoutInfo readouts[] = {
    [R_SECONDS] = {"seconds", "The length of the take so far.", "s"},
};

typedef struct {
    Shared shared;
    Recording *recording; /* NULL without a file */
    int64_t frames;       /* [audio] */
} Take;

static void destroyTake(void *object) {
    release(((Take *)object)->recording);
}

static Recording *recordingFor(const Setup *setup, const char *name, Error *error) {
    Host *host = setup->host;
    bool replace = host->overwrite || setup->params[P_OVERWRITE].number != 0.0;
    char *path = host->pathToWrite(host, name, replace, error);
    if (!path) {
        return NULL;
    }
    RecordingOptions options = {
        .path = path,
        .channels = (int)setup->params[P_CHANNELS].number,
        .sampleRate = (int)host->sampleRate,
        .replace = replace,
        .offline = host->offline,
        .owner = host,
    };
    bool isFree = !libraryUses(host->sounds, path) ||
                  FAIL(error, "will not record over '%s': it is one of the patch's samples", path);
    Recording *recording = isFree ? recordingCreate(options, error) : NULL;
    free(path);
    return recording;
}

/* The file is made when the first frames come, so a failed edit leaves none. */
static void *prepare(const Setup *setup, Error *error) {
    const char *name = valueText(setup->params[P_FILE]);
    Recording *recording = name ? recordingFor(setup, name, error) : NULL;
    if (name && !recording) {
        return NULL;
    }
    Take *take = sharedCreate(sizeof *take, destroyTake);
    if (setup->host->dryRun) {
        release(recording);
    } else {
        take->recording = recording;
    }
    return take;
}

/* A render outruns any worker, so it writes each block itself. */
static bool service(const Setup *setup, Error *error) {
    const Take *take = setup->resource;
    return !setup->host->offline || !take->recording || recordingWrite(take->recording, error);
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    (void)state;
    Take *take = block->resource;
    if (take->recording && paramOn(block, P_RECORD)) {
        recordingPush(take->recording, block->in[IN_SIGNAL],
                      maxInt(block->inChannels[IN_SIGNAL], 1), block->frames);
        take->frames += block->frames;
    }
    if (take->recording && block->inChannels[IN_SIGNAL] > paramInt(block, P_CHANNELS)) {
        remark(block->remarks, "has an input wider than its channels, so the file lacks some");
    }
    publish(block, R_SECONDS, (double)take->frames / block->sampleRate);
    for (int c = 0; c < block->outChannels[OUT_SIGNAL]; c++) {
        memcpy(outputChannel(block, OUT_SIGNAL, c), inputChannel(block, IN_SIGNAL, c),
               (size_t)block->frames * sizeof(float));
    }
}

const ModuleType recorderModule = {
    .name = "Recorder",
    .doc = "Writes a signal to a sound file, and passes it on.",
    .family = "Input and output",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .readouts = LIST_OF(readouts),
    .isEffect = true,
    .prepare = prepare,
    .service = service,
    .processBlock = processBlock,
};
