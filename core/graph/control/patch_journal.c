/* Opens and ends transactions, and plays their journals backwards. */
#include "core/graph/control/master.h"
#include "core/graph/control/patch_internal.h"

static const double ROUNDING = 1e-9;

static Value rampFromNow(const Patch *patch, Ramp ramp, double from) {
    ramp.start = patchMoment(patch);
    ramp.from = isnan(from) ? ramp.from : from;
    return valueOfRamp(ramp);
}

static Value rampResumed(const Patch *patch, Ramp ramp, Moment stopped) {
    Moment now = patchMoment(patch);
    ramp.start.frame += now.frame - stopped.frame;
    ramp.start.beats += now.beats - stopped.beats;
    return valueOfRamp(ramp);
}

static Value valueToReplay(const Patch *patch, const Edit *edit) {
    const Ramp *ramp = valueRamp(edit->value);
    if (!ramp) {
        return valueRetain(edit->value);
    }
    if (!edit->isForwards) {
        return rampResumed(patch, *ramp, edit->replacedAt);
    }
    double knob = patchParam(patch, edit->node, edit->param).number;
    return rampFromNow(patch, *ramp, edit->startsAtKnob ? knob : NAN);
}

static void replayParam(Patch *patch, const Edit *edit) {
    Value value = valueToReplay(patch, edit);
    patchSetParam(patch, edit->node, edit->param, value);
    valueRelease(value);
}

static void replayAlive(Patch *patch, const Edit *edit) {
    Node *node = edit->node;
    bool alive = edit->value.number != 0.0;
    for (int i = 0; alive && edit->isForwards && i < paramCount(node->type); i++) {
        Value value = node->values[i];
        if (valueRamp(value)) {
            node->values[i] = rampFromNow(patch, *valueRamp(value), NAN);
            valueRelease(value);
        }
    }
    patchSetAlive(patch, node, alive);
}

static void noteToDo(Patch *patch, const Edit *edit) {
    ARRAY_PUSH(patch->journal, (Edit){edit->kind == EDIT_MOVE ? EDIT_MOVE_TO_DO : EDIT_ACTION_TO_DO,
                                      retain(edit->node), .call = retain(edit->call),
                                      .move = edit->move, .holder = edit->holder});
}

static const MethodInfo *methodOf(const Edit *edit) {
    return &edit->node->type->methods.items[edit->call->method];
}

/* What a callback holds is let go when that ends. */
static void undoAction(Patch *patch, const Edit *edit) {
    const MethodInfo *method = methodOf(edit);
    bool letsGo = method->letGoBy && !edit->holder;
    if (edit->node->isDraft || !(letsGo || method->undoneBy)) {
        return;
    }
    Setup setup = nodeSetup(patch, edit->node);
    Call *call =
        callCreateCounterpart(&setup, edit->call, letsGo ? method->letGoBy : method->undoneBy);
    if (call && letsGo) {
        ARRAY_PUSH(patch->messages, (Message){retain(edit->node), retain(call)});
        noteToDo(patch, edit);
    } else if (call && !call->dropped) {
        call->undoes = edit->call->id;
        patchSend(patch, edit->node, call);
    }
    release(call);
}

static void doAction(Patch *patch, const Edit *edit) {
    int64_t running = patch->holder;
    patch->holder = edit->holder;
    patchSend(patch, edit->node, edit->call);
    patch->holder = running;
}

static void replayEdit(Patch *patch, const Edit *edit) {
    switch (edit->kind) {
    case EDIT_PARAM:
        replayParam(patch, edit);
        break;
    case EDIT_SETTING:
        patchSend(patch, edit->node, edit->call);
        break;
    case EDIT_ALIVE:
        replayAlive(patch, edit);
        break;
    case EDIT_WIRE:
        patchSetWire(patch, edit->ends, edit->value.number, edit->origin);
        break;
    case EDIT_QUANTIZE:
        patchSetQuantize(patch, edit->value.number);
        break;
    case EDIT_DECLARATION:
        if (edit->node) {
            patchDeclareNode(patch, edit->node, edit->declaration, edit->origin);
        } else {
            patchDeclareTransport(patch, ((FormerTransport *)edit->declaration)->declaration);
        }
        break;
    case EDIT_ACTION:
        undoAction(patch, edit);
        break;
    case EDIT_MOVE:
        patchUnmoveTransport(patch, edit);
        noteToDo(patch, edit);
        break;
    case EDIT_ACTION_TO_DO:
        doAction(patch, edit);
        break;
    case EDIT_MOVE_TO_DO:
        patchMoveTransport(patch, edit->move);
        break;
    }
}

/* For the entries that taking something back has just left, from `first` on. */
static void markForwards(Patch *patch, int first) {
    for (int i = first; i < patch->journal.count; i++) {
        Edit *again = &patch->journal.items[i];
        const Ramp *ramp = valueRamp(again->value);
        double knob = ramp ? patchParam(patch, again->node, again->param).number : NAN;
        again->isForwards = true;
        again->startsAtKnob = ramp && fabs(ramp->from - knob) <= ROUNDING * fabs(knob);
    }
}

void patchReplay(Patch *patch, const Journal *journal) {
    for (int i = journal->count - 1; i >= 0; i--) {
        int first = patch->journal.count;
        replayEdit(patch, &journal->items[i]);
        if (!journal->items[i].isForwards) {
            markForwards(patch, first);
        }
    }
    patch->removedNodes = true; /* a cable may have come back to a module that has gone since */
}

bool editIsReversible(const Edit *edit) {
    return edit->kind != EDIT_ACTION || methodOf(edit)->letGoBy || methodOf(edit)->undoneBy;
}

static void journalClear(Journal *journal) {
    for (int i = 0; i < journal->count; i++) {
        const Edit *edit = &journal->items[i];
        release(edit->node);
        release(edit->call);
        release(edit->declaration);
        release(edit->ends.from);
        release(edit->ends.to);
        valueRelease(edit->value);
        free(edit->where);
    }
    journal->count = 0;
}

void journalFree(Journal *journal) {
    journalClear(journal);
    ARRAY_FREE(*journal);
}

void patchBegin(Patch *patch, Origin origin, bool isLoad) {
    patch->serial++;
    patch->origin = origin;
    patch->isLoad = isLoad;
    patch->transportBefore = patch->transport;
    patch->loadingTransport = (TransportDeclaration){{CHANGE_TEMPO, DEFAULT_BPM}, {CHANGE_LOOP}};
    if (isLoad) {
        patch->masterDraft = nodeCreateDraft(&masterType, "", ORIGIN_LIBRARY);
        patch->masterDraft->name = copyText(patch->master->name);
    }
}

void patchEnd(Patch *patch) {
    journalClear(&patch->journal);
    release(patch->masterDraft);
    patch->masterDraft = NULL;
    for (int i = 0; i < patch->messages.count; i++) {
        release(patch->messages.items[i].node);
        release(patch->messages.items[i].call);
        valueRelease(patch->messages.items[i].value);
    }
    for (int i = 0; i < patch->drafts.count; i++) {
        release(patch->drafts.items[i]);
    }
    for (int i = 0; i < patch->dirtyNodes.count; i++) {
        Node *node = patch->dirtyNodes.items[i];
        release(node->prepared);
        release(node->built);
        node->prepared = node->built = NULL;
        node->dirty = false;
        release(node);
    }
    for (int i = 0; i < patch->remarks.count; i++) {
        free(patch->remarks.items[i].name);
    }
    patch->messages.count = patch->drafts.count = patch->dirtyNodes.count = 0;
    patch->deferredMoves.count = patch->remarks.count = 0;
    patch->rewired = patch->removedNodes = patch->transportChanged = patch->isLoad = false;
}

/* Nothing of the edit has been sent, so its actions and moves need no counterparts. */
static void withdraw(Patch *patch, Edit *edit) {
    int first = patch->journal.count;
    edit->isForwards = false; /* even if it is an undo that fails */
    if (edit->kind == EDIT_ACTION || edit->kind == EDIT_MOVE) {
        noteToDo(patch, edit);
    } else {
        replayEdit(patch, edit);
    }
    markForwards(patch, first);
}

static Journal takeJournal(Patch *patch) {
    Journal journal = patch->journal;
    patch->journal = (Journal){0};
    return journal;
}

void patchRollback(Patch *patch, Journal *replay) {
    Journal journal = takeJournal(patch);
    patch->isLoad = false;
    for (int i = journal.count - 1; i >= 0; i--) {
        withdraw(patch, &journal.items[i]);
    }
    journalFree(&journal);
    if (replay) {
        *replay = takeJournal(patch);
    }
    for (int i = 0; i < patch->drafts.count; i++) {
        patch->drafts.items[i]->alive = false;
    }
    patch->transport = patch->transportBefore;
    patchEnd(patch);
}

PatchAside patchSetAside(Patch *patch) {
    PatchAside aside = {takeJournal(patch), patch->transportBefore};
    patchEnd(patch);
    return aside;
}

void patchTakeUp(Patch *patch, PatchAside aside) {
    journalFree(&patch->journal);
    patch->journal = aside.journal;
    patch->transportBefore = aside.transportBefore;
}
