#include "core/cli/stage/perform.h"
#include "core/live/dirt_listener.h"

static bool serve(Live *live, const Options *options, Error *error) {
    return dirtServe(live->session, options->text[OPTION_BIND], (int)options->number[OPTION_PORT],
                     error);
}

static int runDirt(const Options *options) {
    return perform(options, (Performance){.setUp = serve});
}

const CliCommand dirtCommand = {
    .name = "dirt",
    .operand = "[PATCH]",
    .doc = "Stand in for SuperDirt: play what Tidal, Strudel or Sardine sends.",
    .accepts = LIVE_OPTIONS | OPTION(PORT) | OPTION(BIND),
    .run = runDirt,
};
