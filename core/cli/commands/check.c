#include "core/base/log.h"
#include "core/cli/command.h"
#include "core/cli/offline.h"
#include "core/cli/silence.h"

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
