/* A command of the program. The build lists each `const CliCommand nameCommand` here. */
#pragma once

#include "core/cli/options.h"

enum { STATUS_DONE = 0, STATUS_FAILED = 1, STATUS_USAGE = 2 };

typedef struct CliCommand {
    const char *name;
    const char *operand; /* as the usage shows it: "PATCH", "[PATCH]" if optional, or NULL */
    const char *doc;
    uint64_t accepts; /* OPTION(...) bits */
    int (*run)(const Options *options);
} CliCommand;

/* Ends in NULL. */
extern const CliCommand *const commandRegistry[];

const CliCommand *findCommand(const char *name);

static inline bool commandAccepts(const CliCommand *command, int option) {
    return (command->accepts >> option) & 1U;
}

/* Both print the message, and give the exit status. */
int reportFailure(const Error *error);
PRINTF_LIKE(2) int reportUsage(const Options *options, const char *format, ...);

/* Prints and frees the text, or without one reports the error. Gives the exit status. */
int printResult(char *text, const Error *error);

void printCommandHelp(const CliCommand *command);
void printOverview(void);
