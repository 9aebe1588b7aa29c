#include <stdio.h>

#include "core/base/log.h"
#include "core/cli/command.h"
#include "core/cli/offline.h"
#include "core/session/tools.h"

/* The patch's own output would spoil the DOT. */
static void printToStderr(void *context, LogStream stream, const char *line) {
    (void)context;
    (void)stream;
    fprintf(stderr, "%s\n", line);
}

static int runGraph(const Options *options) {
    Error error;
    SessionOptions setup = optionsForSession(options);
    setup.dryRun = true;
    logSetSink(printToStderr, NULL);
    Session *session = offlineOpen(setup, options->operand, &error);
    if (!session) {
        return reportFailure(&error);
    }
    char *dot = sessionAskTool(session, "dot", "text", NULL, &error);
    offlineClose(session);
    return printResult(dot, &error);
}

const CliCommand graphCommand = {
    .name = "graph",
    .operand = "PATCH",
    .doc = "Print a patch's graph as Graphviz DOT.",
    .accepts = PATCH_OPTIONS,
    .run = runGraph,
};
