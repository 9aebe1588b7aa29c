#include <locale.h>
#include <signal.h>
#include <stdio.h>

#include "core/base/suggest.h"
#include "core/cli/command.h"

static int reportUnknownCommand(const char *name) {
    if (strstr(name, ".lua")) {
        return reportUsage(NULL, "a command comes first, as in 'reelpatch play %s'", name);
    }
    Suggestion suggestion = {.wrong = name};
    for (const CliCommand *const *command = commandRegistry; *command; command++) {
        suggestionOffer(&suggestion, (*command)->name);
    }
    return reportUsage(NULL, "there is no command '%s'%s", name, suggestionHint(&suggestion));
}

static int runCommand(const CliCommand *command, int count, char **words) {
    Options options = {.command = command};
    Error error;
    int status = STATUS_DONE;
    if (!optionsParse(&options, count, words, &error)) {
        status = reportUsage(&options, "%s", error.text);
    } else if (options.wantsHelp) {
        printCommandHelp(command);
    } else {
        status = command->run(&options);
    }
    ARRAY_FREE(options.sampleFolders);
    return status;
}

int main(int argc, char **argv) {
    /* Line editing needs the character set. Numbers must not get a decimal comma. */
    setlocale(LC_CTYPE, "");
    /* A size limit or a closed pipe should be a failed write, not a sudden death. */
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);

    if (argc < 2) {
        return reportUsage(NULL, "give a command, as in 'reelpatch play PATCH'");
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("reelpatch " REELPATCH_VERSION);
        return STATUS_DONE;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0) {
        printOverview();
        return STATUS_DONE;
    }
    const CliCommand *command = findCommand(argv[1]);
    return command ? runCommand(command, argc - 2, argv + 2) : reportUnknownCommand(argv[1]);
}
