/* Makes a resolved transaction sound. All that can fail is done first, and changes nothing. */
#include "core/graph/control/instance_create.h"
#include "core/graph/control/patch_internal.h"

static bool structureChanged(const Node *node) {
    for (int i = 0; i < node->type->params.count; i++) {
        if (paramInfo(node->type, i)->structural &&
            !valuesEqual(node->values[i], node->unit->params[i])) {
            return true;
        }
    }
    return false;
}

static bool build(const Patch *patch, Node *node, Error *error) {
    Setup setup = nodeSetup(patch, node);
    if (node->type->prepare) {
        setup.resource = node->prepared = node->type->prepare(&setup, error);
        if (!node->prepared) {
            return FAIL(error, "%s: %s: %s", node->where, node->name, error->text);
        }
    }
    node->built = node->unit ? NULL : instanceCreate(&setup, patchMoment(patch));
    return true;
}

static bool buildNodes(Patch *patch, Error *error) {
    size_t total = 0;
    if (!memoryCount(patch, &total, error)) {
        return false;
    }
    for (int i = 0; i < patch->dirtyNodes.count; i++) {
        Node *node = patch->dirtyNodes.items[i];
        if (!node->alive || (node->unit && !structureChanged(node))) {
            continue;
        }
        size_t counted = nodeBytes(patch, node);
        size_t before = bytesAllocated();
        if (!build(patch, node, error)) {
            return false;
        }
        /* A new resource may reuse much of the last, so the larger of the two counts. */
        size_t taken = bytesAllocated() - before;
        node->bytes = taken > counted ? taken : counted;
        if (!memorySpend(&total, node->bytes - counted, node, error)) {
            return false;
        }
    }
    return true;
}

static void post(const Patch *patch, const Unit *unit, Command command) {
    command.frame = patch->rack->now;
    command.instance = unit ? retain(unit->instance) : NULL;
    retain(command.object);
    queuePost(&patch->rack->engine->commands, command);
}

static void startNode(Patch *patch, Node *node) {
    Setup setup = nodeSetup(patch, node);
    setup.resource = node->prepared;
    node->unit = rackAddUnit(patch->rack, retain(node->built), &setup);
    release(node->formerResource);
    node->formerResource = NULL;
    for (int i = 0; i < node->settings.count; i++) {
        post(patch, node->unit, (Command){.kind = COMMAND_CALL, .object = node->settings.items[i]});
    }
}

static void syncNode(Patch *patch, Node *node) {
    Unit *unit = node->unit;
    if (node->alive && !unit) {
        startNode(patch, node);
    } else if (!node->alive && unit) {
        node->formerResource = node->type->keepsResource ? retain(unit->resource) : NULL;
        rackRemoveUnit(patch->rack, unit);
        node->unit = NULL;
    } else if (unit && structureChanged(node)) {
        patch->rack->needsPlan |= node->type->outputChannels != NULL;
        if (node->prepared) {
            release(unit->resource);
            unit->resource = retain(node->prepared);
            post(patch, unit, (Command){.kind = COMMAND_RESOURCE, .object = node->prepared});
        }
    }
}

static void syncCables(const Patch *patch) {
    rackBeginCables(patch->rack);
    for (const Wire *wire = patch->wires; wire; wire = wire->hh.next) {
        const WireEnds *ends = &wire->ends;
        rackKeepCable(patch->rack,
                      (LinkEnds){ends->from->unit, ends->to->unit, ends->output, ends->inlet},
                      (float)wire->amount);
    }
    rackEndCables(patch->rack);
}

void patchPostCall(const Patch *patch, const Unit *unit, Call *call) {
    post(patch, unit, (Command){.kind = COMMAND_CALL, .object = call});
    for (int i = 0; call->toSiblings && i < patch->rack->units.count; i++) {
        const Unit *sibling = patch->rack->units.items[i];
        if (sibling != unit && sibling->type == unit->type && !sibling->removed) {
            post(patch, sibling, (Command){.kind = COMMAND_CALL, .index = 1, .object = call});
        }
    }
}

static void postMessage(Patch *patch, const Message *message) {
    Unit *unit = message->node->unit;
    if (!unit) {
        return;
    }
    if (message->call) {
        patchPostCall(patch, unit, message->call);
        patchTrackHold(patch, message);
        return;
    }
    Value value = message->value;
    valueRelease(unit->params[message->param]);
    unit->params[message->param] = valueRetain(value);
    post(patch, unit,
         (Command){.kind = COMMAND_PARAM,
                   .index = message->param,
                   .number = value.number,
                   .object = value.data});
}

static void postTransport(const Patch *patch) {
    TransportUpdate *update = sharedCreate(sizeof *update, NULL);
    update->transport = patch->transport;
    post(patch, NULL, (Command){.kind = COMMAND_TRANSPORT, .object = update});
    release(update);
}

bool patchCheck(Patch *patch, Error *error) {
    return (patch->dirtyNodes.count == 0 && !patch->rewired) || buildNodes(patch, error);
}

bool patchCommit(Patch *patch, Journal *kept, Error *error) {
    if (!patchCheck(patch, error)) {
        return false;
    }
    if (patch->transportChanged) {
        postTransport(patch);
    }
    for (int i = 0; i < patch->dirtyNodes.count; i++) {
        syncNode(patch, patch->dirtyNodes.items[i]);
    }
    if (patch->rewired) {
        syncCables(patch);
    }
    /* Before, so that the edit may press the same notes anew; after, for its own callbacks. */
    patchLetGo(patch);
    for (int i = 0; i < patch->messages.count; i++) {
        postMessage(patch, &patch->messages.items[i]);
    }
    patchLetGo(patch);
    patch->loads += patch->isLoad;
    if (kept) {
        *kept = patch->journal;
        patch->journal = (Journal){0};
    }
    patchEnd(patch);
    return true;
}
