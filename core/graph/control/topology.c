#include "core/graph/control/topology.h"

void topologyIndex(Rack *rack) {
    for (int i = 0; i < rack->units.count; i++) {
        rack->units.items[i]->firstIn = rack->units.items[i]->firstOut = NULL;
    }
    for (int i = rack->links.count - 1; i >= 0; i--) {
        Link *link = rack->links.items[i];
        link->nextIn = link->ends.to->firstIn;
        link->nextOut = link->ends.from->firstOut;
        link->ends.to->firstIn = link->ends.from->firstOut = link;
    }
}

bool topologyClosesLoop(Rack *rack, const Link *link) {
    UnitArray open = {0};
    unsigned visit = ++rack->visit;
    ARRAY_PUSH(open, link->ends.to);
    while (open.count > 0 && open.items[open.count - 1] != link->ends.from) {
        const Unit *unit = open.items[--open.count];
        for (const Link *next = unit->firstOut; next; next = next->nextOut) {
            if (!next->feedback && next->ends.to->visit != visit) {
                next->ends.to->visit = visit;
                ARRAY_PUSH(open, next->ends.to);
            }
        }
    }
    bool found = open.count > 0;
    ARRAY_FREE(open);
    return found;
}

/* Peels off units that feed nothing, again and again. Those left waiting lead into a loop. */
static void findUnitsBeforeLoops(Rack *rack) {
    UnitArray ready = {0};
    for (int i = 0; i < rack->units.count; i++) {
        Unit *unit = rack->units.items[i];
        unit->waiting = 0;
        for (const Link *link = unit->firstOut; link; link = link->nextOut) {
            unit->waiting += !link->feedback;
        }
        if (unit->waiting == 0) {
            ARRAY_PUSH(ready, unit);
        }
    }
    while (ready.count > 0) {
        const Unit *unit = ready.items[--ready.count];
        for (const Link *link = unit->firstIn; link; link = link->nextIn) {
            if (!link->feedback && --link->ends.from->waiting == 0) {
                ARRAY_PUSH(ready, link->ends.from);
            }
        }
    }
    ARRAY_FREE(ready);
}

void topologyMarkFeedback(Rack *rack) {
    findUnitsBeforeLoops(rack);
    /* Take the suspects out, then put them back one by one. Playheads go first, so that a signal
     * is late in their place wherever there is a choice. */
    ARRAY(Link *) suspects = {0};
    for (int kind = PORT_POSITION; kind >= PORT_SIGNAL; kind--) {
        for (int i = 0; i < rack->links.count; i++) {
            Link *link = rack->links.items[i];
            if (link->channels == 0 && link->ends.to->waiting > 0 &&
                (int)inletKind(link->ends.to->type, link->ends.inlet) == kind) {
                link->feedback = true;
                ARRAY_PUSH(suspects, link);
            }
        }
    }
    for (int i = 0; i < suspects.count; i++) {
        suspects.items[i]->feedback = topologyClosesLoop(rack, suspects.items[i]);
    }
    ARRAY_FREE(suspects);
}

static int levelOf(const Unit *unit) {
    int level = 0;
    for (const Link *link = unit->firstIn; link; link = link->nextIn) {
        level = link->feedback ? level : maxInt(level, link->ends.from->level + 1);
    }
    return level;
}

typedef struct {
    Unit *unit;
    const Link *nextIn;
} Descent;

typedef ARRAY(Descent) Path;

static void descend(Path *path, Unit *unit, unsigned visit) {
    if (unit->visit != visit) {
        unit->visit = visit;
        ARRAY_PUSH(*path, (Descent){unit, unit->firstIn});
    }
}

UnitArray topologySort(Rack *rack) {
    UnitArray order = {0};
    Path path = {0};
    unsigned visit = ++rack->visit;
    for (int i = 0; i < rack->units.count; i++) {
        descend(&path, rack->units.items[i], visit);
        while (path.count > 0) {
            Descent *top = &path.items[path.count - 1];
            const Link *link = top->nextIn;
            if (!link) {
                top->unit->level = levelOf(top->unit);
                ARRAY_PUSH(order, top->unit);
                path.count--;
                continue;
            }
            top->nextIn = link->nextIn;
            if (!link->feedback) {
                descend(&path, link->ends.from, visit);
            }
        }
    }
    ARRAY_FREE(path);
    return order;
}

void topologyAddInflow(Inflow *inflow, const ModuleType *type, int inlet, int channels) {
    channels = maxInt(channels, 1);
    if (!inletIsParam(type, inlet)) {
        inflow->channels[inlet] = (uint8_t)maxInt(inflow->channels[inlet], channels);
    }
    if (!inletIsParam(type, inlet) || type->perChannel) {
        inflow->widest = maxInt(inflow->widest, channels);
    }
}

static Inflow measureInputs(const Unit *unit) {
    Inflow inflow = {0};
    for (const Link *link = unit->firstIn; link; link = link->nextIn) {
        if (!link->removed) {
            topologyAddInflow(&inflow, unit->type, link->ends.inlet,
                              link->ends.from->outChannels[link->ends.output]);
        }
    }
    return inflow;
}

static int outputWidth(const Setup *setup, int port, const Inflow *inflow) {
    const ModuleType *type = setup->type;
    const PortInfo *info = &type->outputs.items[port];
    if (info->kind == PORT_POSITION) {
        return 1;
    }
    if (info->channels) {
        return info->channels == CHANNELS_OF_DEVICE ? setup->host->channels : info->channels;
    }
    if (!type->outputChannels) {
        return inflow->widest;
    }
    int asked = type->outputChannels(setup, type->perChannel ? 0 : port, inflow->channels);
    return type->perChannel ? maxInt(asked, inflow->widest) : asked;
}

bool topologyWidenOutputs(const Setup *setup, const Inflow *inflow, uint8_t *outChannels) {
    bool grew = false;
    for (int port = 0; port < setup->type->outputs.count; port++) {
        int width = minInt(maxInt(outputWidth(setup, port, inflow), 1), MAX_CHANNELS);
        if (width > outChannels[port]) {
            outChannels[port] = (uint8_t)width;
            grew = true;
        }
    }
    return grew;
}

/* Gives whether anything grew. */
static bool widenUnit(const Rack *rack, Unit *unit) {
    for (const Link *link = unit->firstIn; link && !unit->followsFeedback; link = link->nextIn) {
        unit->followsFeedback = link->feedback || link->ends.from->followsFeedback;
    }
    Inflow inflow = measureInputs(unit);
    Setup setup = unitSetup(rack, unit);
    return !unit->removed && topologyWidenOutputs(&setup, &inflow, unit->outChannels);
}

/* A stereo tail stays stereo when its last source is unplugged. */
static bool keepsWidth(const Unit *unit) {
    return unit->removed ||
           (unit->type->hasTail && unit->outChannels[0] == 2 && !measureInputs(unit).channels[0]);
}

void topologyFindWidths(const Rack *rack, UnitArray order) {
    for (int i = 0; i < order.count; i++) {
        Unit *unit = order.items[i];
        unit->followsFeedback = false;
        if (!keepsWidth(unit)) {
            memset(unit->outChannels, 0, sizeof unit->outChannels);
        }
    }
    /* Feedback carries a width backwards, so go round until nothing grows. */
    for (bool grew = true; grew;) {
        grew = false;
        for (int i = 0; i < order.count; i++) {
            grew |= widenUnit(rack, order.items[i]);
        }
    }
}

/* A cable into a parameter only steers a sound, and leaves its timing alone. */
static bool traceInputs(Unit *unit) {
    uint32_t before = unit->inputsFromDevice;
    for (const Link *link = unit->firstIn; link; link = link->nextIn) {
        const Unit *from = link->ends.from;
        bool carries = !link->removed && !inletIsParam(unit->type, link->ends.inlet);
        if (carries && (from->type->hearsDevice || from->inputsFromDevice)) {
            unit->inputsFromDevice |= 1U << link->ends.inlet;
        }
    }
    return unit->inputsFromDevice != before;
}

void topologyTraceDevice(UnitArray order) {
    bool spreads = false;
    for (int i = 0; i < order.count; i++) {
        order.items[i]->inputsFromDevice = 0;
        spreads |= order.items[i]->type->hearsDevice;
    }
    /* More than once, since feedback leads backwards. */
    while (spreads) {
        spreads = false;
        for (int i = 0; i < order.count; i++) {
            spreads |= traceInputs(order.items[i]);
        }
    }
}
