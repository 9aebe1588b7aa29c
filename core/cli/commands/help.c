#include <stdio.h>

#include "core/cli/command.h"
#include "core/cli/manual.h"
#include "core/session/tools.h"

static int printFromLibrary(const Options *options, const char *script, const char *function) {
    Error error;
    Session *session = sessionCreate(optionsForSession(options), &error);
    if (!session) {
        return reportFailure(&error);
    }
    char *text = sessionAskTool(session, script, function, options->operand, &error);
    sessionDestroy(session);
    return printResult(text, &error);
}

static int runHelp(const Options *options) {
    const char *form = options->text[OPTION_AS];
    if (form && strcmp(form, "man") == 0) {
        printManPage();
        return STATUS_DONE;
    }
    if (form && strcmp(form, "bash") == 0) {
        printBashCompletion();
        return STATUS_DONE;
    }
    if (form) {
        return printFromLibrary(options, "reference", form);
    }
    if (!options->operand) {
        printOverview();
        puts("\n'reelpatch help NAME' explains a command, or one of these:\n");
        return printFromLibrary(options, "help", "index");
    }
    const CliCommand *command = findCommand(options->operand);
    if (!command) {
        return printFromLibrary(options, "help", "about");
    }
    printCommandHelp(command);
    return STATUS_DONE;
}

const CliCommand helpCommand = {
    .name = "help",
    .operand = "[NAME]",
    .doc = "Explain a command, a module or a function.",
    .accepts = OPTION(AS),
    .run = runHelp,
};
