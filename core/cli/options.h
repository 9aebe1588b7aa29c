/* The command line's options: one table, for parsing, help, the man page and completion. */
#pragma once

#include "core/session/session.h"

typedef enum {
    OPTION_OUTPUT,
    OPTION_SECONDS,
    OPTION_BARS,
    OPTION_CHANNELS,
    OPTION_RATE,
    OPTION_FORMAT,
    OPTION_STEMS,
    OPTION_PLOT,
    OPTION_INPUT,
    OPTION_DEVICE,
    OPTION_INPUT_DEVICE,
    OPTION_RECONNECT,
    OPTION_RECORD,
    OPTION_NO_AUDIO,
    OPTION_SOCKET,
    OPTION_EVAL,
    OPTION_PORT,
    OPTION_BIND,
    OPTION_SAMPLES,
    OPTION_SEED,
    OPTION_BUFFER,
    OPTION_NO_LIMITER,
    OPTION_OVERWRITE,
    OPTION_UNSAFE,
    OPTION_TEMPO,
    OPTION_AS,
    OPTION_COUNT,
} OptionId;

#define OPTION(name) (1ULL << OPTION_##name)

/* What every command that runs a patch accepts. */
#define PATCH_OPTIONS                                                                              \
    (OPTION(CHANNELS) | OPTION(RATE) | OPTION(SAMPLES) | OPTION(SEED) | OPTION(BUFFER) |           \
     OPTION(NO_LIMITER) | OPTION(OVERWRITE) | OPTION(UNSAFE))

typedef struct {
    const char *name;
    const char *value; /* its name in the help, or NULL for a flag */
    const char *doc;
    const char *letter; /* a short form, such as "-o" */
    ParamInfo check;    /* a range or choices; with neither, any text will do */
} OptionInfo;

extern const OptionInfo optionTable[OPTION_COUNT];

typedef struct {
    const struct CliCommand *command;
    const char *operand;
    const char *text[OPTION_COUNT]; /* NULL unless it was given; "" for a flag */
    double number[OPTION_COUNT];    /* or a choice's index; the default unless it was given */
    ARRAY(const char *) sampleFolders;
    bool wantsHelp;
} Options;

/* Reads what follows the command's name. */
bool optionsParse(Options *options, int count, char **words, Error *error);

/* The PATCH_OPTIONS, for an offline session. */
SessionOptions optionsForSession(const Options *options);
