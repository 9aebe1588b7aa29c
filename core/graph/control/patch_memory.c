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

bool memorySpend(size_t *total, size_t bytes, const Node *node, Error *error) {
    *total += bytes;
    return fits(*total) ||
           FAIL(error,
                "%s: too many modules: together they may take %g GB of memory, with each channel "
                "counted",
                node->where, MAX_MODULE_GIGABYTES);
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

static bool spendAtRealWidths(const Patch *patch, size_t *total, Error *error) {
    findWidths(patch);
    bool spent = true;
    for (Node *node = patch->nodes; node; node = node->hh.next) {
        size_t bytes = bytesAtWidth(patch, node, node->widths->outChannels[0]);
        spent = spent && memorySpend(total, bytes, node, error);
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
