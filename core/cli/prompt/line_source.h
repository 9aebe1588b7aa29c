/* Where the REPL's lines come from. There is one stdin, so each source is a single one. */
#pragma once

#include "core/live/live.h"

typedef enum { PROMPT_NONE, PROMPT_FIRST, PROMPT_MORE } Prompt;

typedef struct {
    void (*open)(Live *live);
    void (*close)(void);

    /* Waits that long at most. Gives false at the end of the input, and else sets `line` to one
     * for the caller to free, or to NULL. */
    bool (*read)(double seconds, char **line);

    /* The rest is for a source that a person types into, and is NULL otherwise. */
    void (*show)(Prompt prompt); /* with any messages that are waiting */
    void (*discardLine)(void);
    void (*remember)(const char *statement);
} LineSource;

extern const LineSource terminalSource, pipeSource;

/* Whether a read would not wait. */
bool stdinIsReady(double seconds);
