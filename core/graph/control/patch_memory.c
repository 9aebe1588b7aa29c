/* The limit on modules' memory. A per-channel module has a state for each channel, and the rack
 * finds the widths only after a commit, so near the limit they are worked out here beforehand. */
#include "core/graph/control/patch_internal.h"
#include "core/graph/control/topology.h"

static const double GIGABYTE = 1 << 30;
static const double MAX_MODULE_GIGABYTES = 4;

typedef struct Widths {
    Inflow inflow;
    uint8_t outChannels[MAX_PORTS];
    ARRAY(const Wire *) leaving;
} Widths;

typedef ARRAY(Node *) Pending;

/* Until a module has been built, only the size of its state is known. */
size_t nodeBytes(const Patch *patch, const Node *node) {
    return node->unit ? node->bytes : stateBytes(node->type, patch->rack->host->sampleRate);
}

/* States that it has been given stay, even when its cables narrow. */
static size_t bytesAtWidth(const Patch *patch, const Node *node, int channels) {
    int lanes = node->type->perChannel ? channels : 1;
    lanes = maxInt(lanes, node->unit ? node->unit->instance->laneCount : 1);
    return nodeBytes(patch, node) +
           (size_t)(lanes - 1) * stateBytes(node->type, patch->rack->host->sampleRate);
}

static bool fits(size_t bytes) {
    return (double)bytes <= MAX_MODULE_GIGABYTES * GIGABYTE;
}

static bool refuse(const char *where, const char *cause, Error *error) {
    return FAIL(error, "%s: %s: together they may take %g GB of memory, with each channel counted",
                where, cause, MAX_MODULE_GIGABYTES);
}

bool memorySpend(size_t *total, size_t bytes, const Node *node, Error *error) {
    *total += bytes;
    return fits(*total) || refuse(node->where, "too many modules", error);
}

static void widenNode(const Patch *patch, const Node *node, Pending *pending) {
    Widths *widths = node->widths;
    Setup setup = nodeSetup(patch, node);
    if (!topologyWidenOutputs(&setup, &widths->inflow, widths->outChannels)) {
        return;
    }
    for (int i = 0; i < widths->leaving.count; i++) {
        const WireEnds *ends = &widths->leaving.items[i]->ends;
        topologyAddInflow(&ends->to->widths->inflow, ends->to->type, ends->inlet,
                          widths->outChannels[ends->output]);
        ARRAY_PUSH(*pending, ends->to);
    }
}

static void findWidths(const Patch *patch) {
    Pending pending = {0};
    for (Node *node = patch->nodes; node; node = node->hh.next) {
        node->widths = allocate(sizeof(Widths));
        ARRAY_PUSH(pending, node);
    }
    for (const Wire *wire = patch->wires; wire; wire = wire->hh.next) {
        ARRAY_PUSH(wire->ends.from->widths->leaving, wire);
    }
    for (int i = 0; i < pending.count; i++) {
        widenNode(patch, pending.items[i], &pending);
    }
    ARRAY_FREE(pending);
}

static bool growsWider(const Node *node) {
    bool grows = false;
    for (int i = 0; node->unit && node->widths && i < node->type->outputs.count; i++) {
        grows |= node->widths->outChannels[i] > node->unit->outChannels[i];
    }
    return grows;
}

/* The line of a change, if it makes a running module wider. */
static const char *placeOfWidening(const Patch *patch, const Edit *edit) {
    if (edit->kind == EDIT_PARAM && paramInfo(edit->node->type, edit->param)->structural &&
        growsWider(edit->node)) {
        return edit->where ? edit->where : edit->node->where;
    }
    const WireEnds *ends = &edit->ends;
    bool isNewCable = ends->from && isnan(edit->value.number) && patchFindWire(patch, *ends);
    bool widens = isNewCable && growsWider(ends->to) &&
                  ends->from->widths->outChannels[ends->output] > ends->to->unit->outChannels[0];
    return widens ? edit->where : NULL;
}

/* If all would fit with the running modules as wide as they are, the cause is no module's line. */
static void blameWidening(const Patch *patch, Error *error) {
    size_t total = 0;
    for (const Node *node = patch->nodes; node; node = node->hh.next) {
        total += bytesAtWidth(patch, node, node->unit ? 1 : node->widths->outChannels[0]);
    }
    const char *where = NULL;
    for (int i = 0; fits(total) && !where && i < patch->journal.count; i++) {
        where = placeOfWidening(patch, &patch->journal.items[i]);
    }
    if (where) {
        refuse(where, "this widens too many modules", error);
    }
}

static bool spendAtRealWidths(const Patch *patch, size_t *total, Error *error) {
    findWidths(patch);
    bool spent = true;
    for (const Node *node = patch->nodes; spent && node; node = node->hh.next) {
        size_t bytes = bytesAtWidth(patch, node, node->widths->outChannels[0]);
        spent = memorySpend(total, bytes, node, error);
    }
    if (!spent) {
        blameWidening(patch, error);
    }
    for (Node *node = patch->nodes; node; node = node->hh.next) {
        ARRAY_FREE(node->widths->leaving);
        free(node->widths);
        node->widths = NULL;
    }
    return spent;
}

bool memoryCount(const Patch *patch, size_t *total, Error *error) {
    size_t atWidest = 0;
    for (const Node *node = patch->nodes; node; node = node->hh.next) {
        atWidest += bytesAtWidth(patch, node, MAX_CHANNELS);
    }
    *total = 0;
    /* A rewiring builds nothing, so it needs no exact figure. */
    bool isSafe = fits(atWidest) && patch->dirtyNodes.count == 0;
    return isSafe || spendAtRealWidths(patch, total, error);
}
