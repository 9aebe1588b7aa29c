/* The edits of a transaction, each written in the journal so that it can be taken back. */
#include "core/graph/control/master.h"
#include "core/graph/control/patch_internal.h"

/* With this many commands waiting, the queue counts as full for best-effort calls. */
enum { BEST_EFFORT_BACKLOG = 4096 };

void releaseCalls(CallArray *calls) {
    for (int i = 0; i < calls->count; i++) {
        release(calls->items[i]);
    }
    ARRAY_FREE(*calls);
}

static void destroyNode(void *object) {
    Node *node = object;
    for (int i = 0; i < paramCount(node->type); i++) {
        valueRelease(node->values[i]);
    }
    releaseCalls(&node->settings);
    release(node->declaration);
    release(node->formerResource);
    release(node->notes);
    release(node->mergedInto);
    free(node->values);
    free(node->name);
    free(node->scope);
    free(node->where);
    release(node->type->owner);
}

Setup nodeSetup(const Patch *patch, const Node *node) {
    void *resource = node->unit ? node->unit->resource : node->formerResource;
    void **notes = (void **)&node->notes; /* they are no part of what the node describes */
    return (Setup){patch->rack->host, node->type, nodeLabel(node), node->values, resource, notes};
}

Node *patchFindNode(const Patch *patch, const char *name) {
    Node *node;
    HASH_FIND_STR(patch->nodes, name, node);
    return node;
}

Wire *patchFindWire(const Patch *patch, WireEnds ends) {
    Wire *wire;
    HASH_FIND(hh, patch->wires, &ends, sizeof ends, wire);
    return wire;
}

static void markDirty(Patch *patch, Node *node) {
    if (!node->dirty) {
        node->dirty = true;
        ARRAY_PUSH(patch->dirtyNodes, retain(node));
    }
}

Node *nodeCreateDraft(const ModuleType *type, const char *where, Origin origin) {
    Node *node = sharedCreate(sizeof *node, destroyNode);
    node->type = type;
    retain(type->owner);
    node->where = copyText(where);
    node->origin = origin;
    node->isDraft = node->alive = true;
    node->values = allocate((size_t)paramCount(type) * sizeof(Value));
    for (int i = 0; i < paramCount(type); i++) {
        node->values[i] = paramInitial(paramInfo(type, i));
    }
    return node;
}

Node *patchAddNode(Patch *patch, const ModuleType *type, const char *where, Error *error) {
    int kept = patch->isLoad ? 0 : (int)HASH_COUNT(patch->nodes) - 1;
    if (kept + patch->drafts.count >= MAX_MODULES) {
        errorSet(error, "too many modules: the limit is %d", MAX_MODULES);
        return NULL;
    }
    Node *node = nodeCreateDraft(type, where, patch->origin);
    ARRAY_PUSH(patch->drafts, node);
    return node;
}

static void recordAlive(Patch *patch, Node *node, bool alive) {
    ARRAY_PUSH(patch->journal, (Edit){EDIT_ALIVE, retain(node), .value = {node->alive}});
    node->alive = alive;
    markDirty(patch, node);
    if (alive) {
        HASH_ADD_KEYPTR(hh, patch->nodes, node->name, strlen(node->name), node);
        retain(node);
    } else {
        HASH_DELETE(hh, patch->nodes, node);
        release(node);
    }
}

void patchSetAlive(Patch *patch, Node *node, bool alive) {
    if (node->alive == alive) {
        return;
    }
    Node *namesake = alive ? patchFindNode(patch, node->name) : NULL;
    if (namesake) {
        recordAlive(patch, namesake, false);
    }
    patch->removedNodes |= namesake || !alive;
    if (node->isDraft) {
        node->alive = alive;
    } else {
        recordAlive(patch, node, alive);
    }
}

Value patchParam(const Patch *patch, const Node *node, int param) {
    node = node == patch->master && patch->masterDraft ? patch->masterDraft : node;
    const Ramp *ramp = valueRamp(node->values[param]);
    return ramp ? (Value){rampValue(ramp, patchMoment(patch))} : node->values[param];
}

void patchSetParam(Patch *patch, Node *node, int param, Value value) {
    node = node == patch->master && patch->masterDraft ? patch->masterDraft : node;
    Value old = node->values[param];
    node->values[param] = valueRetain(value);
    if (node->isDraft) {
        valueRelease(old);
        return;
    }
    ARRAY_PUSH(patch->journal,
               (Edit){EDIT_PARAM, retain(node), param, old, .replacedAt = patchMoment(patch)});
    ARRAY_PUSH(patch->messages, (Message){retain(node), NULL, param, valueRetain(value)});
    if (paramInfo(node->type, param)->structural) {
        markDirty(patch, node);
    }
}

void patchNotePlace(Patch *patch, const char *where) {
    Edit *last = patch->journal.count > 0 ? &patch->journal.items[patch->journal.count - 1] : NULL;
    if (last && !last->where && where) {
        last->where = copyText(where);
    }
}

int findSetting(const ModuleType *type, CallArray settings, const Call *call) {
    for (int i = settings.count - 1; i >= 0; i--) {
        if (callsShareSlot(type, settings.items[i], call)) {
            return i;
        }
    }
    return -1;
}

/* Gives the call that would put the slot back. */
static Call *storeSetting(Node *node, Call *call) {
    CallArray *settings = &node->settings;
    int slot = findSetting(node->type, *settings, call);
    bool fills = node->type->methods.items[call->method].role == METHOD_SETTING;
    Call *before = NULL;
    if (slot >= 0) {
        before = settings->items[slot];
        settings->count--;
        memmove(settings->items + slot, settings->items + slot + 1,
                (size_t)(settings->count - slot) * sizeof(Call *));
    } else {
        before = fills ? callCreateEraser(node->type, call) : retain(call);
    }
    if (fills) {
        ARRAY_PUSH(*settings, retain(call));
    }
    return before;
}

void patchSend(Patch *patch, Node *node, Call *call) {
    if (!callIsAction(node->type, call)) {
        Call *before = storeSetting(node, call);
        if (node->isDraft) {
            release(before);
            return;
        }
        ARRAY_PUSH(patch->journal, (Edit){EDIT_SETTING, retain(node), .call = before});
    } else {
        ARRAY_PUSH(patch->journal, (Edit){EDIT_ACTION, retain(node), .call = retain(call),
                                          .holder = patch->holder});
        patch->holdsTaken += node->type->methods.items[call->method].letGoBy != NULL;
    }
    ARRAY_PUSH(patch->messages, (Message){retain(node), retain(call), .holder = patch->holder});
}

bool patchCall(Patch *patch, Node *node, int method, Request request, Error *error) {
    int waiting = patch->messages.count + queueBacklog(&patch->rack->engine->commands);
    const MethodInfo *info = &node->type->methods.items[method];
    if (info->role == METHOD_KNOB) {
        if (waiting < BEST_EFFORT_BACKLOG || node->isDraft) {
            patchSetParam(patch, node, (int)(info->args.items - node->type->params.items),
                          request.args[0]);
        }
        return true;
    }
    if (patch->messages.count >= MAX_MESSAGES) {
        return FAIL(error, "too many calls and changes at one time: the limit is %d", MAX_MESSAGES);
    }
    Setup setup = nodeSetup(patch, node);
    Call *call = callCreate(node->type, method, &setup, request, error);
    if (!call) {
        return false;
    }
    if (!call->dropped) {
        patchSend(patch, node, call);
    }
    release(call);
    return true;
}

static void freeWire(Wire *wire) {
    release(wire->ends.from);
    release(wire->ends.to);
    free(wire);
}

static WireEnds retainEnds(WireEnds ends) {
    retain(ends.from);
    retain(ends.to);
    return ends;
}

void patchSetWire(Patch *patch, WireEnds ends, double amount, Origin origin) {
    Wire *wire = patchFindWire(patch, ends);
    if (wire ? wire->amount != amount || wire->origin != origin : !isnan(amount)) {
        ARRAY_PUSH(patch->journal,
                   (Edit){EDIT_WIRE, .value = {wire ? wire->amount : NAN}, .ends = retainEnds(ends),
                          .origin = wire ? wire->origin : origin});
        patch->rewired = true;
    }
    if (isnan(amount)) {
        if (wire) {
            HASH_DELETE(hh, patch->wires, wire);
            freeWire(wire);
        }
        return;
    }
    if (!wire) {
        wire = allocate(sizeof *wire);
        wire->ends = retainEnds(ends);
        HASH_ADD(hh, patch->wires, ends, sizeof ends, wire);
    }
    wire->amount = amount;
    wire->origin = origin;
    wire->declaredIn = patch->serial;
}

bool patchConnect(Patch *patch, WireEnds ends, double amount, Error *error) {
    const PortInfo *output = &ends.from->type->outputs.items[ends.output];
    if (output->kind != inletKind(ends.to->type, ends.inlet)) {
        bool fromPosition = output->kind == PORT_POSITION;
        return FAIL(error, "%s's '%s' carries %s, but %s's '%s' takes %s", nodeLabel(ends.from),
                    output->name, fromPosition ? "a playhead" : "a signal", nodeLabel(ends.to),
                    inletName(ends.to->type, ends.inlet), fromPosition ? "a signal" : "a playhead");
    }
    const Wire *existing = patchFindWire(patch, ends);
    int count = patch->isLoad ? patch->journal.count : (int)HASH_COUNT(patch->wires);
    if (!existing && count >= MAX_CABLES) {
        return FAIL(error, "too many cables: the limit is %d", MAX_CABLES);
    }
    bool keepsOwner = existing && !patch->isLoad;
    patchSetWire(patch, ends, amount, keepsOwner ? existing->origin : patch->origin);
    return true;
}

double patchReadout(const Patch *patch, const Node *node, int readout) {
    const ReadoutInfo *info = &node->type->readouts.items[readout];
    if (info->derive) {
        Setup setup = nodeSetup(patch, node);
        return info->derive(&setup);
    }
    const Node *running = node->isDraft && node->name ? patchFindNode(patch, node->name) : node;
    if (!running || running->type != node->type || !running->unit) {
        return 0.0;
    }
    return atomic_load_explicit(&running->unit->instance->readouts[readout], memory_order_relaxed);
}

Patch *patchCreate(Rack *rack) {
    Patch *patch = allocate(sizeof *patch);
    Error unused;
    patch->rack = rack;
    patch->transport = transportCreate(rack->host->sampleRate);
    patchBegin(patch, ORIGIN_LIBRARY, false);
    patch->master = patchAddNode(patch, &masterType, "", &unused);
    patch->master->name = copyText("out");
    patchResolve(patch);
    patchCommit(patch, NULL, &unused);
    return patch;
}

void patchDestroy(Patch *patch) {
    Wire *wire = patch->wires;
    HASH_CLEAR(hh, patch->wires);
    while (wire) {
        Wire *next = wire->hh.next;
        freeWire(wire);
        wire = next;
    }
    while (patch->nodes) {
        patchSetAlive(patch, patch->nodes, false);
    }
    Ordinal *ordinal = patch->ordinals;
    HASH_CLEAR(hh, patch->ordinals);
    while (ordinal) {
        Ordinal *next = ordinal->hh.next;
        free(ordinal->prefix);
        free(ordinal);
        ordinal = next;
    }
    patchEnd(patch);
    ARRAY_FREE(patch->journal);
    ARRAY_FREE(patch->messages);
    ARRAY_FREE(patch->drafts);
    ARRAY_FREE(patch->dirtyNodes);
    ARRAY_FREE(patch->deferredMoves);
    ARRAY_FREE(patch->remarks);
    patchFreeHolds(patch);
    free(patch);
}
