/* The end of a transaction: drafts get their names and join the patch, or merge into the running
 * modules that they continue. What is left in the journal is the difference. */
#include "core/graph/control/patch_internal.h"

static Ordinal *ordinalFor(Patch *patch, const Node *draft) {
    char *prefix = draft->scope ? formatText("%s.%s", draft->scope, draft->type->name)
                                : copyText(draft->type->name);
    Ordinal *ordinal;
    HASH_FIND_STR(patch->ordinals, prefix, ordinal);
    if (ordinal) {
        free(prefix);
        return ordinal;
    }
    ordinal = allocate(sizeof *ordinal);
    ordinal->prefix = prefix;
    HASH_ADD_KEYPTR(hh, patch->ordinals, prefix, strlen(prefix), ordinal);
    return ordinal;
}

/* A file or a subpatch counts from 1 each time, and so finds its own modules again. */
void patchNameDraft(Patch *patch, Node *draft) {
    Ordinal *ordinal = ordinalFor(patch, draft);
    bool recounts = patch->isLoad || draft->scope;
    if (recounts && ordinal->usedIn != patch->serial) {
        ordinal->last = 0;
    }
    ordinal->usedIn = patch->serial;
    for (;;) {
        draft->name = formatText("%s#%d", ordinal->prefix, ++ordinal->last);
        const Node *namesake = patchFindNode(patch, draft->name);
        if (!namesake || (recounts && namesake->declaredIn != patch->serial &&
                          (draft->scope || namesake->origin == ORIGIN_PATCH))) {
            return;
        }
        free(draft->name);
    }
}

static void destroyDeclaration(void *object) {
    Declaration *declaration = object;
    for (int i = 0; i < declaration->valueCount; i++) {
        valueRelease(declaration->values[i]);
    }
    free(declaration->values);
    releaseCalls(&declaration->settings);
    ARRAY_FREE(declaration->actions);
}

static Declaration *declare(const Node *draft) {
    Declaration *declaration = sharedCreate(sizeof *declaration, destroyDeclaration);
    declaration->valueCount = paramCount(draft->type);
    declaration->values = allocate((size_t)declaration->valueCount * sizeof(Value));
    for (int i = 0; i < declaration->valueCount; i++) {
        declaration->values[i] = valueRetain(draft->values[i]);
    }
    for (int i = 0; i < draft->settings.count; i++) {
        ARRAY_PUSH(declaration->settings, retain(draft->settings.items[i]));
    }
    return declaration;
}

static bool holdsSetting(const ModuleType *type, CallArray settings, const Call *call) {
    int slot = findSetting(type, settings, call);
    return slot >= 0 && callsEqual(settings.items[slot], call);
}

static void mergeSettings(Patch *patch, Node *node, const Node *draft, CallArray before) {
    const ModuleType *type = node->type;
    CallArray changes = {0}; /* gathered first, since `before` may be the node's own list */
    for (int i = 0; i < before.count; i++) {
        if (findSetting(type, draft->settings, before.items[i]) < 0) {
            ARRAY_PUSH(changes, callCreateEraser(type, before.items[i]));
        }
    }
    for (int i = 0; i < draft->settings.count; i++) {
        Call *call = draft->settings.items[i];
        if (!holdsSetting(type, before, call) && !holdsSetting(type, node->settings, call)) {
            ARRAY_PUSH(changes, retain(call));
        }
    }
    for (int i = 0; i < changes.count; i++) {
        patchSend(patch, node, changes.items[i]);
    }
    releaseCalls(&changes);
}

static Value startOf(Value value) {
    return valueRamp(value) ? (Value){valueRamp(value)->from} : value;
}

/* A ramp starts where the knob is, unless the draft has something new to say about that too. */
static void mergeRamp(Patch *patch, Node *node, int param, Ramp ramp, const Declaration *before) {
    double present = patchParam(patch, node, param).number;
    if (before && startOf(before->values[param]).number == ramp.from && !isnan(present)) {
        ramp.from = present;
    }
    Value value = valueOfRamp(ramp);
    patchSetParam(patch, node, param, value);
    valueRelease(value);
}

static void merge(Patch *patch, Node *node, Node *draft) {
    bool reloads = patch->isLoad && node->declaredIn != patch->serial;
    const Declaration *before = reloads ? node->declaration : NULL;
    for (int i = 0; i < paramCount(node->type); i++) {
        Value value = draft->values[i];
        bool saidAgain = before && valuesEqual(before->values[i], value);
        if (!saidAgain && valueRamp(value)) {
            mergeRamp(patch, node, i, *valueRamp(value), before);
        } else if (!saidAgain && !valuesEqual(node->values[i], value)) {
            patchSetParam(patch, node, i, value);
        }
    }
    mergeSettings(patch, node, draft, before ? before->settings : node->settings);
    draft->mergedInto = retain(node);
}

static void admit(Patch *patch, Node *draft) {
    Node *node = patchFindNode(patch, draft->name);
    if (patch->isLoad || draft == patch->master) { /* which no file has set yet */
        draft->declaration = declare(draft);
    }
    if (node && node->type == draft->type) {
        merge(patch, node, draft);
    } else {
        node = draft;
        node->isDraft = node->alive = false;
        patchSetAlive(patch, node, true);
    }
    node->declaredIn = patch->serial;
}

/* A draft stands for its running namesake, which is how the prompt reaches one without a global. */
static void removeNamesake(Patch *patch, const Node *draft) {
    Node *node = patchFindNode(patch, draft->name);
    if (node && node->type == draft->type && draft->origin == ORIGIN_PROMPT) {
        patchSetAlive(patch, node, false);
    }
}

/* Those with names go first, so that no ordinal takes a name that the patch gives itself. */
static void admitDrafts(Patch *patch) {
    for (int i = 0; i < patch->drafts.count; i++) {
        if (patch->drafts.items[i]->alive && patch->drafts.items[i]->name) {
            admit(patch, patch->drafts.items[i]);
        } else if (patch->drafts.items[i]->name) {
            removeNamesake(patch, patch->drafts.items[i]);
        }
    }
    for (int i = 0; i < patch->drafts.count; i++) {
        if (patch->drafts.items[i]->alive && !patch->drafts.items[i]->name) {
            patchNameDraft(patch, patch->drafts.items[i]);
            admit(patch, patch->drafts.items[i]);
        }
    }
}

static bool declaresAction(const Declaration *declaration, uint64_t digest) {
    for (int i = 0; declaration && i < declaration->actions.count; i++) {
        if (declaration->actions.items[i] == digest) {
            return true;
        }
    }
    return false;
}

/* The last load's callbacks have let go of their notes, so the new ones press theirs again. */
static bool isOldNews(const Patch *patch, const Node *node, const Message *message) {
    bool isHeld = message->holder && node->type->methods.items[message->call->method].letGoBy;
    return patch->isLoad && !isHeld && declaresAction(node->declaration, message->call->digest);
}

/* A trigger at the top of a file fires when it is written, not at every save. Those that do fire
 * move behind the changes that merging made. */
static void resolveActions(Patch *patch, int count) {
    for (int i = 0; i < count; i++) {
        Message message = patch->messages.items[i];
        Node *draft = message.node;
        if (!message.call || draft->unit) {
            continue;
        }
        if (patch->isLoad && draft->declaration) {
            ARRAY_PUSH(draft->declaration->actions, message.call->digest);
        }
        Node *node = draft->mergedInto;
        if (node && !isOldNews(patch, node, &message)) {
            int64_t running = patch->holder;
            patch->holder = message.holder;
            patchSend(patch, node, message.call);
            patch->holder = running;
        }
    }
}

static void pullWire(Patch *patch, const Wire *wire) {
    patchSetWire(patch, wire->ends, NAN, wire->origin);
}

/* Playheads can't be summed, so the newest cable into such an input replaces the others. */
static void pullRivals(Patch *patch, WireEnds ends) {
    Wire *wire;
    Wire *next;
    HASH_ITER (hh, patch->wires, wire, next) {
        if (wire->ends.to == ends.to && wire->ends.inlet == ends.inlet &&
            (wire->ends.from != ends.from || wire->ends.output != ends.output)) {
            pullWire(patch, wire);
        }
    }
}

static void resolveWires(Patch *patch) {
    for (int i = 0, count = patch->journal.count; i < count; i++) {
        WireEnds ends = patch->journal.items[i].ends;
        const Wire *wire = ends.from ? patchFindWire(patch, ends) : NULL;
        if (wire && (ends.from->mergedInto || ends.to->mergedInto)) {
            Wire moved = *wire;
            pullWire(patch, wire);
            ends.from = nodeCurrent(ends.from);
            ends.to = nodeCurrent(ends.to);
            patchSetWire(patch, ends, moved.amount, moved.origin);
            patchNotePlace(patch, patch->journal.items[i].where);
        }
    }
    for (int i = patch->journal.count - 1; i >= 0; i--) {
        WireEnds ends = patch->journal.items[i].ends;
        if (ends.from && inletKind(ends.to->type, ends.inlet) == PORT_POSITION &&
            patchFindWire(patch, ends)) {
            pullRivals(patch, ends);
        }
    }
}

static bool isLeftOut(const Patch *patch, Origin origin, unsigned declaredIn) {
    return patch->isLoad && origin == ORIGIN_PATCH && declaredIn != patch->serial;
}

bool patchKeepsNode(const Patch *patch, const Node *node) {
    return node->alive && !isLeftOut(patch, node->origin, node->declaredIn);
}

bool patchKeepsWire(const Patch *patch, const Wire *wire) {
    return wire->ends.from->alive && wire->ends.to->alive &&
           !isLeftOut(patch, wire->origin, wire->declaredIn);
}

static void removeUndeclaredNodes(Patch *patch) {
    Node *node;
    Node *next;
    HASH_ITER (hh, patch->nodes, node, next) {
        if (!patchKeepsNode(patch, node)) {
            patchSetAlive(patch, node, false);
        }
    }
}

static void pullLooseWires(Patch *patch) {
    Wire *wire;
    Wire *next;
    HASH_ITER (hh, patch->wires, wire, next) {
        if (!patchKeepsWire(patch, wire)) {
            pullWire(patch, wire);
        }
    }
}

void patchDeclareNode(Patch *patch, Node *node, Declaration *declaration, Origin origin) {
    ARRAY_PUSH(patch->journal, (Edit){EDIT_DECLARATION, retain(node), .origin = node->origin,
                                      .declaration = node->declaration});
    node->declaration = retain(declaration);
    node->origin = origin;
}

static void handOverDeclarations(Patch *patch) {
    for (int i = 0; i < patch->drafts.count; i++) {
        const Node *draft = patch->drafts.items[i];
        Node *node = draft->mergedInto;
        if (node) {
            patchDeclareNode(patch, node, draft->declaration, draft->origin);
            free(node->where);
            node->where = copyText(draft->where);
        }
    }
}

bool patchRedeclares(const Patch *patch, const Node *node, int param) {
    for (int i = 0; i < patch->journal.count; i++) {
        const Edit *edit = &patch->journal.items[i];
        if (edit->kind == EDIT_DECLARATION && edit->node == node) {
            const Declaration *before = edit->declaration;
            return !before || !valuesEqual(before->values[param], node->declaration->values[param]);
        }
    }
    return false;
}

void patchRestoreParam(Patch *patch, Node *node, int param) {
    if (node->declaration && !valuesEqual(node->declaration->values[param], node->values[param])) {
        patchSetParam(patch, node, param, node->declaration->values[param]);
    }
}

void patchResolve(Patch *patch) {
    if (patch->masterDraft) {
        ARRAY_PUSH(patch->drafts, patch->masterDraft);
        patch->masterDraft = NULL;
    }
    if (patch->drafts.count > 0) {
        int messages = patch->messages.count;
        admitDrafts(patch);
        resolveActions(patch, messages);
    }
    if (patch->rewired) {
        resolveWires(patch);
    }
    if (patch->isLoad) {
        removeUndeclaredNodes(patch);
    }
    if (patch->isLoad || patch->removedNodes) {
        pullLooseWires(patch);
    }
    if (patch->isLoad) {
        handOverDeclarations(patch);
        patchResolveTransport(patch);
    }
    patch->resolvedEdits = patch->journal.count;
}
