#include "core/cli/command.h"
#include "core/cli/offline.h"
#include "core/cli/own_files.h"
#include "core/cli/progress.h"
#include "core/sample/writer.h"

typedef struct {
    const Options *options;
    Session *session;
    SoundWriter *writer;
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

static bool renderBlocks(Render *render, Progress *progress, Error *error) {
    Session *session = render->session;
    for (int64_t frame = 0; frame < lengthInFrames(render); frame += BLOCK_FRAMES) {
        if (offlineIsInterrupted()) {
            return FAIL(error, "interrupted");
        }
        if (!sessionRenderBlock(session, error)) {
            return false;
        }
        double length = (double)lengthInFrames(render);
        int count = (int)clampDouble(length - (double)frame, 0, BLOCK_FRAMES);
        float interleaved[MAX_CHANNELS * BLOCK_FRAMES];
        engineInterleave(session->engine, 0, count, interleaved);
        if (!writerWrite(render->writer, interleaved, count, error)) {
            return false;
        }
        progressUpdate(progress, (double)(frame + count) / length);
    }
    return rackService(session->rack, error);
}

static bool renderToFile(Render *render, Error *error) {
    static const Encoding encodings[] = {ENCODING_S16, ENCODING_S24, ENCODING_F32};
    const Options *options = render->options;
    const Host *host = &render->session->host;
    const char *path = options->text[OPTION_OUTPUT];
    WriterOptions output = {
        .path = path,
        .channels = host->channels,
        .sampleRate = (int)host->sampleRate,
        .encoding = options->text[OPTION_FORMAT] ? encodings[(int)options->number[OPTION_FORMAT]]
                                                 : ENCODING_DEFAULT,
        .mode = WRITE_WHOLE,
        .expectedFrames = lengthInFrames(render),
    };
    if (!checkNotOwnFile(render->session, "render", path, error)) {
        return false;
    }
    render->writer = writerOpen(output, error);
    if (!render->writer) {
        return false;
    }
    Progress progress;
    progressBegin(&progress);
    /* A callback may have loaded more files since the first check. */
    bool rendered = renderBlocks(render, &progress, error) &&
                    checkNotOwnFile(render->session, "render", path, error);
    progressEnd(&progress);
    if (!rendered) {
        writerAbandon(render->writer);
        return false;
    }
    return writerClose(render->writer, error);
}

static int runRender(const Options *options) {
    if (!options->text[OPTION_OUTPUT]) {
        return reportUsage(options, "render needs a file to write: -o FILE");
    }
    if (!options->text[OPTION_SECONDS] == !options->text[OPTION_BARS]) {
        return reportUsage(options, "render needs one length: --seconds N or --bars N");
    }
    Error error;
    Render render = {options, offlineOpen(optionsForSession(options), options->operand, &error)};
    if (!render.session) {
        return reportFailure(&error);
    }
    bool rendered = renderToFile(&render, &error);
    offlineClose(render.session);
    return rendered ? STATUS_DONE : reportFailure(&error);
}

const CliCommand renderCommand = {
    .name = "render",
    .operand = "PATCH",
    .doc = "Render a patch to a sound file.",
    .accepts = PATCH_OPTIONS | OPTION(OUTPUT) | OPTION(SECONDS) | OPTION(BARS) | OPTION(FORMAT),
    .run = runRender,
};
