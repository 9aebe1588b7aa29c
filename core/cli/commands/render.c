#include <sys/stat.h>

#include "core/base/path.h"
#include "core/cli/command.h"
#include "core/cli/offline.h"
#include "core/cli/own_files.h"
#include "core/cli/progress.h"
#include "core/cli/silence.h"
#include "core/io/device/input_file.h"
#include "core/io/picture/plot.h"
#include "core/io/stems/stems.h"
#include "core/sample/output_file.h"

/* Every output is a draft until the last frame is done, so a failure replaces no file. Whatever
 * was not asked for is zero. */
typedef struct {
    const Options *options;
    InputFile *input;
    Session *session;
    SoundWriter *writer;
    Stems stems;
    Overview *overview;
    OutputFile plot;
    bool hasSounded;
} Render;

/* In bars, that is only known as far as the tempo is. */
static int64_t lengthInFrames(const Render *render) {
    const Options *options = render->options;
    if (options->text[OPTION_SECONDS]) {
        return llround(options->number[OPTION_SECONDS] * options->number[OPTION_RATE]);
    }
    const Transport *transport = &render->session->patch->transport;
    double beats = options->number[OPTION_BARS] * transport->anchor.beatsPerBar;
    return transport->anchorFrame +
           llround((beats - transport->beatsElapsed) / transport->anchor.beatsPerFrame);
}

static bool checkTarget(const Render *render, const char *path, Error *error) {
    const char *input = render->options->text[OPTION_INPUT];
    if (path && input && pathsAreSameFile(path, input)) {
        return FAIL(error, "will not render over '%s': it is the input", path);
    }
    return !path || checkNotOwnFile(render->session, "render", path, error);
}

/* A device, such as /dev/null, can take both. */
static bool checkApart(const char *path, const char *what, const char *other, const char *otherWhat,
                       Error *error) {
    struct stat status;
    bool isDevice = path && stat(path, &status) == 0 && S_ISCHR(status.st_mode);
    return !path || !other || isDevice || !pathsMeet(path, other) ||
           FAIL(error, "'%s' cannot be both %s and %s", path, what, otherWhat);
}

static bool checkTargets(const Render *render, Error *error) {
    const char *output = render->options->text[OPTION_OUTPUT];
    const char *plot = render->options->text[OPTION_PLOT];
    bool allowed = checkTarget(render, output, error) && checkTarget(render, plot, error) &&
                   checkApart(output, "the output", plot, "the plot", error);
    for (int i = 0; allowed && i < render->stems.files.count; i++) {
        const char *stem = render->stems.files.items[i].path;
        allowed = checkTarget(render, stem, error) &&
                  checkApart(output, "the output", stem, "a stem", error) &&
                  checkApart(plot, "the plot", stem, "a stem", error);
    }
    return allowed;
}

static bool openPatch(Render *render, Error *error) {
    const Options *options = render->options;
    SessionOptions setup = optionsForSession(options);
    setup.stems = options->text[OPTION_STEMS] != NULL;
    if (options->text[OPTION_INPUT]) {
        render->input = inputFileOpen(options->text[OPTION_INPUT], setup.sampleRate, true, error);
        if (!render->input) {
            return false;
        }
        setup.inputChannels = inputFileChannels(render->input);
    }
    render->session = offlineOpen(setup, options->operand, error);
    return render->session != NULL;
}

static bool blamePlot(const Render *render, Error *error) {
    return FAIL(error, "cannot write '%s': %s", render->options->text[OPTION_PLOT], error->text);
}

static bool openOutputs(Render *render, Error *error) {
    static const Encoding encodings[] = {ENCODING_S16, ENCODING_S24, ENCODING_F32};
    const char *const *given = render->options->text;
    const Host *host = &render->session->host;
    WriterOptions format = {
        .path = given[OPTION_OUTPUT],
        .channels = host->channels,
        .sampleRate = (int)host->sampleRate,
        .encoding = given[OPTION_FORMAT] ? encodings[(int)render->options->number[OPTION_FORMAT]]
                                         : ENCODING_DEFAULT,
        .mode = WRITE_WHOLE,
        .expectedFrames = lengthInFrames(render),
    };
    render->writer = writerOpen(format, error);
    if (!render->writer ||
        (given[OPTION_STEMS] && !stemsBegin(&render->stems, given[OPTION_STEMS], format, error))) {
        return false;
    }
    if (given[OPTION_PLOT]) {
        if (!outputFileOpen(&render->plot, given[OPTION_PLOT], WRITE_WHOLE, error)) {
            return blamePlot(render, error);
        }
        render->overview = overviewCreate(host->channels, host->sampleRate, format.expectedFrames);
    }
    return true;
}

static bool renderBlock(Render *render, int64_t frame, Error *error) {
    Session *session = render->session;
    if (render->input) {
        inputFileFeed(render->input, session->engine);
    }
    if (!sessionRenderBlock(session, error)) {
        return false;
    }
    int count = (int)clampDouble((double)(lengthInFrames(render) - frame), 0, BLOCK_FRAMES);
    float interleaved[MAX_CHANNELS * BLOCK_FRAMES];
    engineInterleave(session->engine, 0, count, interleaved);
    for (int i = 0; !render->hasSounded && i < count * session->host.channels; i++) {
        render->hasSounded = interleaved[i] != 0.0F;
    }
    if (render->overview) {
        overviewAdd(render->overview, interleaved, count);
    }
    return writerWrite(render->writer, interleaved, count, error) &&
           stemsWrite(&render->stems, session->rack, count, error);
}

static bool renderBlocks(Render *render, Error *error) {
    Progress progress;
    progressBegin(&progress);
    bool going = true;
    for (int64_t frame = 0; going && frame < lengthInFrames(render); frame += BLOCK_FRAMES) {
        going =
            offlineIsInterrupted() ? FAIL(error, "interrupted") : renderBlock(render, frame, error);
        progressUpdate(&progress, (double)(frame + BLOCK_FRAMES) / (double)lengthInFrames(render));
    }
    progressEnd(&progress);
    return going && rackService(render->session->rack, error);
}

static bool closePlot(Render *render, Error *error) {
    if (!plotWrite(render->overview, render->options->operand, render->plot.descriptor, error)) {
        return blamePlot(render, error);
    }
    overviewDestroy(render->overview);
    render->overview = NULL;
    return outputFileCommit(&render->plot, error) || blamePlot(render, error);
}

static bool closeOutputs(Render *render, Error *error) {
    if ((render->overview && !closePlot(render, error)) || !stemsClose(&render->stems, error)) {
        return false;
    }
    SoundWriter *writer = render->writer;
    render->writer = NULL;
    return writerClose(writer, error);
}

static void freeRender(Render *render) {
    if (render->overview) {
        overviewDestroy(render->overview);
        outputFileDiscard(&render->plot);
    }
    if (render->writer) {
        writerAbandon(render->writer);
    }
    stemsFree(&render->stems);
    if (render->input) {
        inputFileClose(render->input);
    }
    if (render->session) {
        offlineClose(render->session);
    }
}

static int runRender(const Options *options) {
    if (!options->text[OPTION_OUTPUT]) {
        return reportUsage(options, "render needs a file to write: -o FILE");
    }
    if (!options->text[OPTION_SECONDS] == !options->text[OPTION_BARS]) {
        return reportUsage(options, "render needs one length: --seconds N or --bars N");
    }
    Error error;
    Render render = {options};
    /* Callbacks can load more files, so the targets are checked again at the end. */
    bool rendered = openPatch(&render, &error) && checkTargets(&render, &error) &&
                    openOutputs(&render, &error) && renderBlocks(&render, &error) &&
                    checkTargets(&render, &error) && closeOutputs(&render, &error);
    if (rendered && !render.hasSounded) {
        warnOfSilence(render.session, SILENCE_AFTER_RENDER);
    }
    freeRender(&render);
    return rendered ? STATUS_DONE : reportFailure(&error);
}

const CliCommand renderCommand = {
    .name = "render",
    .operand = "PATCH",
    .doc = "Render a patch to a sound file.",
    .accepts = PATCH_OPTIONS | OPTION(OUTPUT) | OPTION(SECONDS) | OPTION(BARS) | OPTION(FORMAT) |
               OPTION(STEMS) | OPTION(PLOT) | OPTION(INPUT),
    .run = runRender,
};
