#include "core/cli/stage/perform.h"

static int runRepl(const Options *options) {
    return perform(options, (Performance){.prompts = true});
}

const CliCommand replCommand = {
    .name = "repl",
    .operand = "[PATCH]",
    .doc = "Play with a prompt, or with Lua from a pipe until it ends.",
    .accepts = LIVE_OPTIONS,
    .run = runRepl,
};
