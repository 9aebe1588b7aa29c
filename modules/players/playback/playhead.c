/* Playhead: the half of SampleLoader that moves, for readers to follow. */
#include "modules/players/playback/deck.h"

static const PortInfo outputs[] = {DECK_OUTPUTS};

static const ParamInfo params[] = {
    DECK_PARAMS("A file to take the length from. Without one, only `to` ends the range."),
};

static const ReadoutInfo readouts[] = {DECK_READOUTS};

/* [control] */
static void *prepare(const Setup *setup, Error *error) {
    (void)error;
    deckDetectTempo(setup);
    return sharedCreate(sizeof(Shared), NULL);
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    deckProcess(state, block, &(DeckOptions){0});
}

const ModuleType playheadModule = {
    .name = "Playhead",
    .doc = "A position that moves, loops and syncs like SampleLoader's, for SampleReaders to play.",
    .family = "Players",
    .inputs = LIST_OF(deckInputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .methods = LIST_OF(deckMethods),
    .readouts = LIST_OF(readouts),
    .stateSize = sizeof(Deck),
    .prepare = prepare,
    .setTimingInfo = deckSetTiming,
    .handleEvent = deckHandleEvent,
    .processBlock = processBlock,
};
