/* The beat is worked out afresh each time, so it follows tempo changes, seeks and loops. */
#include "core/session/quantize.h"

#include "core/session/steps.h"

/* While the transport stands still, no beat would ever come. */
static bool isCounting(Patch *patch) {
    return patch->quantize > 0.0 && patchTransport(patch).playing;
}

bool quantizeHoldsEdits(Transaction *transaction) {
    return transaction->waiting.count > 0 || isCounting(transaction->patch);
}

static double nextMultiple(TransportState state, double period, double offset) {
    state.songPositionBeats -= offset;
    return (double)transportNextStep(&state, period) * period + offset;
}

/* In a loop that holds no multiple, its start stands in for one. */
static double landingBeat(TransportState state, double quantize) {
    double beat = nextMultiple(state, quantize, 0.0);
    bool isOutOfReach = state.looping && beat >= state.loopTo &&
                        ceil(state.loopFrom / quantize) * quantize >= state.loopTo;
    return isOutOfReach ? nextMultiple(state, state.loopTo - state.loopFrom, state.loopFrom) : beat;
}

int64_t quantizeLandingFrame(Transaction *transaction) {
    Patch *patch = transaction->patch;
    if (transaction->waiting.count == 0) {
        return NEVER;
    }
    if (!isCounting(patch)) {
        return patch->rack->now;
    }
    double beat = landingBeat(patchTransport(patch), patch->quantize);
    return transportFrameOfBeat(&patch->transport, beat);
}

bool quantizeLand(Transaction *transaction, Error *error) {
    ReplayArray *waiting = &transaction->waiting;
    bool landed = true;
    while (landed && waiting->count > 0) {
        Replay first = waiting->items[0];
        memmove(waiting->items, waiting->items + 1, (size_t)--waiting->count * sizeof first);
        landed = stepsLand(transaction, first, error);
    }
    return landed;
}
