/* What the commands that play have in common: the device, the patch and its reloads, the recording,
 * the socket for `send`, signals, and the way out. */
#pragma once

#include "core/cli/command.h"
#include "core/live/live.h"

#define LIVE_OPTIONS                                                                               \
    (PATCH_OPTIONS | OPTION(SECONDS) | OPTION(DEVICE) | OPTION(RECORD) | OPTION(NO_AUDIO) |        \
     OPTION(SOCKET) | OPTION(INPUT) | OPTION(INPUT_DEVICE) | OPTION(RECONNECT))

typedef struct {
    bool prompts; /* reads Lua from stdin, and carries on if the patch fails */

    /* [control] Optional. Runs before the patch, if there is one, is loaded. */
    bool (*setUp)(Live *live, const Options *options, Error *error);
} Performance;

/* Plays the operand until a signal, the end of --seconds or of stdin. Gives the exit status. */
int perform(const Options *options, Performance performance);
