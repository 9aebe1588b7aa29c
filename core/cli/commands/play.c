#include "core/cli/stage/perform.h"

static int runPlay(const Options *options) {
    return perform(options, (Performance){0});
}

const CliCommand playCommand = {
    .name = "play",
    .operand = "PATCH",
    .doc = "Play a patch, and reload it whenever it is saved.",
    .accepts = LIVE_OPTIONS,
    .run = runPlay,
};
