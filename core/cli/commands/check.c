#include "core/base/log.h"
#include "core/cli/command.h"
#include "core/cli/offline.h"
#include "core/cli/silence.h"
#include "core/session/tools.h"

/* Long enough for a pass of eight bars at 100 BPM. */
static const double LONGEST_TRIAL_SECONDS = 20.0;
enum { BLOCKS_PER_QUESTION = 32 };

static bool hasUntriedLoop(Session *session) {
    Error unused;
    char *name = sessionAskTool(session, "check", "untried_loop", NULL, &unused);
    bool has = name && name[0];
    free(name);
    return has;
}

/* The patch plays unheard, since a pass may depend on readouts and on other callbacks. */
static bool tryLoops(Session *session, Error *error) {
    double lastFrame = LONGEST_TRIAL_SECONDS * session->host.sampleRate;
    bool played = true;
    while (played && (double)session->engine->frame < lastFrame && !offlineIsInterrupted() &&
           hasUntriedLoop(session)) {
        for (int i = 0; played && i < BLOCKS_PER_QUESTION; i++) {
            played = sessionRenderBlock(session, error);
        }
    }
    return played;
}

static const char *plural(unsigned count) {
    return count == 1 ? "" : "s";
}

static int runCheck(const Options *options) {
    Error error;
    SessionOptions setup = optionsForSession(options);
    setup.dryRun = true;
    Session *session = offlineOpen(setup, options->operand, &error);
    if (!session) {
        return reportFailure(&error);
    }
    warnOfSilence(session, SILENCE_AT_CHECK);
    unsigned modules = HASH_COUNT(session->patch->nodes) - 1;
    unsigned cables = HASH_COUNT(session->patch->wires);
    if (!tryLoops(session, &error)) {
        offlineClose(session);
        return reportFailure(&error);
    }
    logMessage("%s %s: %u module%s, %u cable%s", options->operand,
               logHasWarned() ? "loads, with warnings" : "is fine", modules, plural(modules),
               cables, plural(cables));
    offlineClose(session);
    return STATUS_DONE;
}

const CliCommand checkCommand = {
    .name = "check",
    .operand = "PATCH",
    .doc = "Load a patch without sound and report any mistake.",
    .accepts = PATCH_OPTIONS,
    .run = runCheck,
};
