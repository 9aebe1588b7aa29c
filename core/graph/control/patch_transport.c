/* What a transaction does to the transport. */
#include "core/base/hash.h"
#include "core/graph/control/patch_internal.h"

static bool isReload(const Patch *patch) {
    return patch->isLoad && patch->loads > 0;
}

static void apply(Patch *patch, TransportChange change) {
    transportApply(&patch->transport, patch->rack->now, change);
    patch->transportChanged = true;
}

static TransportChange wayBack(const TransportState *state, TransportChange change) {
    switch (change.kind) {
    case CHANGE_TEMPO:
        return (TransportChange){CHANGE_TEMPO, state->bpm};
    case CHANGE_LOOP:
        return (TransportChange){CHANGE_LOOP, state->loopFrom, state->loopTo};
    case CHANGE_SEEK:
    case CHANGE_STOP:
        return (TransportChange){CHANGE_SEEK, state->songPositionBeats - change.a};
    default:
        return (TransportChange){state->playing ? CHANGE_PLAY : CHANGE_PAUSE};
    }
}

void patchMoveTransport(Patch *patch, TransportChange change) {
    TransportState state = patchTransport(patch);
    ARRAY_PUSH(patch->journal, (Edit){EDIT_MOVE, .value = {state.playing}, .move = change,
                                      .back = wayBack(&state, change)});
    apply(patch, change);
}

/* After a jump the music goes on from where it would have been by now. */
void patchUnmoveTransport(Patch *patch, const Edit *edit) {
    TransportChange back = edit->back;
    if (back.kind == CHANGE_SEEK) {
        back.a = fmax(patchTransport(patch).songPositionBeats + back.a, 0.0);
    }
    apply(patch, back);
    if (edit->move.kind == CHANGE_STOP && edit->value.number != 0.0) {
        apply(patch, (TransportChange){CHANGE_PLAY});
    }
}

void patchChangeTransport(Patch *patch, TransportChange change) {
    TransportDeclaration *declared = &patch->loadingTransport;
    if (change.kind == CHANGE_TEMPO) {
        declared->tempo = change;
    } else if (change.kind == CHANGE_LOOP) {
        declared->loop = change;
    } else {
        declared->moves = hashNumber(declared->moves + change.kind, change.a);
        ARRAY_PUSH(patch->deferredMoves, change);
    }
    /* Whether a reload moves the transport is decided at its end, but it may read its own tempo. */
    if (!isReload(patch)) {
        patchMoveTransport(patch, change);
    } else if (change.kind == CHANGE_TEMPO) {
        apply(patch, change);
    }
}

void patchSetQuantize(Patch *patch, double beats) {
    ARRAY_PUSH(patch->journal, (Edit){EDIT_QUANTIZE, .value = {patch->quantize}});
    patch->quantize = patch->loadingTransport.quantize = beats;
}

void patchDeclareTransport(Patch *patch, TransportDeclaration declaration) {
    FormerTransport *former = sharedCreate(sizeof *former, NULL);
    former->declaration = patch->declaredTransport;
    ARRAY_PUSH(patch->journal, (Edit){EDIT_DECLARATION, .declaration = former});
    patch->declaredTransport = declaration;
}

static void moveIfNew(Patch *patch, TransportChange change, TransportChange before) {
    if (change.a != before.a || change.b != before.b) {
        patchMoveTransport(patch, change);
    }
}

static double quantizeBefore(const Patch *patch) {
    for (int i = 0; i < patch->journal.count; i++) {
        if (patch->journal.items[i].kind == EDIT_QUANTIZE) {
            return patch->journal.items[i].value.number;
        }
    }
    return patch->quantize;
}

/* A reload leaves the transport running, except where the file says something new about it. */
void patchResolveTransport(Patch *patch) {
    TransportDeclaration now = patch->loadingTransport;
    TransportDeclaration before = patch->declaredTransport;
    patchDeclareTransport(patch, now);
    if (!isReload(patch)) {
        return;
    }
    patch->transport = patch->transportBefore;
    patch->transportChanged = now.quantize != before.quantize;
    patchSetQuantize(patch, patch->transportChanged ? now.quantize : quantizeBefore(patch));
    moveIfNew(patch, now.tempo, before.tempo);
    moveIfNew(patch, now.loop, before.loop);
    for (int i = 0; i < patch->deferredMoves.count && now.moves != before.moves; i++) {
        patchMoveTransport(patch, patch->deferredMoves.items[i]);
    }
}
