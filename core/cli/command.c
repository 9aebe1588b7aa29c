#include "core/cli/command.h"

#include <stdarg.h>
#include <stdio.h>

#include "core/base/log.h"

const CliCommand *findCommand(const char *name) {
    for (const CliCommand *const *command = commandRegistry; *command; command++) {
        if (strcmp((*command)->name, name) == 0) {
            return *command;
        }
    }
    return NULL;
}

int reportFailure(const Error *error) {
    logMessage("error: %s", error->text);
    return STATUS_FAILED;
}

int reportUsage(const Options *options, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("error: ", stderr);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    const CliCommand *command = options ? options->command : NULL;
    fprintf(stderr, "\nSee 'reelpatch help%s%s'.\n", command ? " " : "",
            command ? command->name : "");
    return STATUS_USAGE;
}

int printResult(char *text, const Error *error) {
    if (!text) {
        return reportFailure(error);
    }
    bool printed = puts(text) >= 0 && fflush(stdout) == 0;
    free(text);
    return printed ? STATUS_DONE : reportFailure(&(Error){"cannot write to standard output"});
}

static const char *orEmpty(const char *text) {
    return text ? text : "";
}

void printCommandHelp(const CliCommand *command) {
    printf("Usage: reelpatch %s%s%s%s\n\n%s\n%s", command->name, command->operand ? " " : "",
           orEmpty(command->operand), command->accepts ? " [OPTIONS]" : "", command->doc,
           command->accepts ? "\n" : "");
    for (int id = 0; id < OPTION_COUNT; id++) {
        const OptionInfo *option = &optionTable[id];
        if (commandAccepts(command, id)) {
            char *form =
                formatText("%s%s--%s %s", orEmpty(option->letter), option->letter ? ", " : "",
                           option->name, orEmpty(option->value));
            printf("  %-20s %s\n", form, option->doc);
            free(form);
        }
    }
}

void printOverview(void) {
    puts("reelpatch plays, renders and live-codes modular synth patches written in Lua.\n\n"
         "Usage: reelpatch COMMAND [OPTIONS], or reelpatch --version\n");
    for (const CliCommand *const *command = commandRegistry; *command; command++) {
        char *form = formatText("%s %s", (*command)->name, orEmpty((*command)->operand));
        printf("  %-16s %s\n", form, (*command)->doc);
        free(form);
    }
}
