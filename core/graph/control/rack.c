#include "core/graph/control/rack.h"

#include "core/base/log.h"
#include "core/graph/control/plan_compile.h"
#include "core/graph/control/topology.h"

/* Faded cables are dropped this long after their edit. It is more than the Lua thread runs ahead,
 * so live and offline drop them on the same frame. */
static const double SETTLE_SECONDS = 0.25;

Rack *rackCreate(Host *host, Engine *engine, bool keepsStems) {
    Rack *rack = allocate(sizeof *rack);
    rack->host = host;
    rack->engine = engine;
    rack->keepsStems = keepsStems;
    rack->settleAt = NEVER;
    return rack;
}

static void freeUnit(Unit *unit) {
    for (int i = 0; i < paramCount(unit->type); i++) {
        valueRelease(unit->params[i]);
    }
    release(unit->instance); /* which may hold the last of the type */
    release(unit->resource);
    free(unit->params);
    free(unit->name);
    free(unit);
}

static void freeLink(Link *link) {
    release(link->state);
    free(link);
}

void rackDestroy(Rack *rack) {
    HASH_CLEAR(hh, rack->linksByEnds);
    for (int i = 0; i < rack->links.count; i++) {
        freeLink(rack->links.items[i]);
    }
    for (int i = 0; i < rack->units.count; i++) {
        freeUnit(rack->units.items[i]);
    }
    for (int i = 0; i < rack->stems.count; i++) {
        free(rack->stems.items[i]->name);
        free(rack->stems.items[i]);
    }
    ARRAY_FREE(rack->links);
    ARRAY_FREE(rack->units);
    ARRAY_FREE(rack->serviced);
    ARRAY_FREE(rack->stems);
    free(rack);
}

Setup unitSetup(const Rack *rack, const Unit *unit) {
    return (Setup){rack->host, unit->type, unit->name, unit->params, unit->resource};
}

Unit *rackAddUnit(Rack *rack, Instance *instance, const Setup *setup) {
    const ModuleType *type = instance->type;
    Unit *unit = allocate(sizeof *unit);
    unit->type = type;
    unit->instance = instance;
    instance->remarks.count = &rack->engine->faults;
    unit->name = copyText(setup->name);
    unit->resource = retain(setup->resource);
    unit->bornAt = rack->now;
    unit->params = allocate((size_t)paramCount(type) * sizeof(Value));
    for (int i = 0; i < paramCount(type); i++) {
        unit->params[i] = valueRetain(setup->params[i]);
    }
    for (int lane = 0; lane < MAX_CHANNELS && rack->now > 0; lane++) {
        instanceLeadIn(instance, lane, rack->host->sampleRate);
    }
    ARRAY_PUSH(rack->units, unit);
    rack->needsPlan = true;
    return unit;
}

void rackRemoveUnit(Rack *rack, Unit *unit) {
    unit->removed = true;
    rack->needsPlan = true;
}

static Stem *stemFor(Rack *rack, LinkEnds ends) {
    const Unit *from = ends.from;
    const char *port = from->type->outputs.items[ends.output].name;
    char *name = ends.output == 0 ? copyText(from->name) : formatText("%s.%s", from->name, port);
    for (int i = 0; i < rack->stems.count; i++) {
        if (strcmp(rack->stems.items[i]->name, name) == 0) {
            free(name);
            return rack->stems.items[i];
        }
    }
    Stem *stem = allocate(sizeof *stem);
    stem->name = name;
    ARRAY_PUSH(rack->stems, stem);
    return stem;
}

static void destroyCableState(void *object) {
    free(((CableState *)object)->late);
}

static void fadeLink(Rack *rack, Link *link, float gain) {
    link->gain = gain;
    link->fading = true;
    link->waits = false;
    link->fadeNumber++;
    link->settleAt = rack->now + (int64_t)(SETTLE_SECONDS * rack->host->sampleRate);
    rack->needsPlan = true;
}

/* A cable needs no fade if nothing can be heard through it yet. */
static bool joinsSilently(const Rack *rack, LinkEnds ends) {
    bool fromSilence = ends.from->bornAt == rack->now && ends.from->type->startsSilent;
    return ends.to->bornAt == rack->now || fromSilence ||
           inletKind(ends.to->type, ends.inlet) == PORT_POSITION;
}

static Link *addLink(Rack *rack, LinkEnds ends, float amount) {
    Link *link = allocate(sizeof *link);
    link->ends = ends;
    link->state = sharedCreate(sizeof(CableState), destroyCableState);
    link->amount = amount;
    if (joinsSilently(rack, ends)) {
        link->gain = link->state->to = amount;
    } else {
        fadeLink(rack, link, amount);
    }
    if (rack->keepsStems && linkEntersMix(rack, link)) {
        link->stem = stemFor(rack, ends);
    }
    HASH_ADD(hh, rack->linksByEnds, ends, sizeof ends, link);
    ARRAY_PUSH(rack->links, link);
    rack->needsPlan = true;
    return link;
}

static void removeLink(Rack *rack, Link *link) {
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): the link is in the table. */
    HASH_DELETE(hh, rack->linksByEnds, link);
    link->removed = true;
    /* A removed module keeps its input while its output fades. */
    fadeLink(rack, link, link->ends.to->removed ? link->gain : 0.0F);
    if (link->ends.to->bornAt == rack->now) {
        link->fading = false;
    }
}

static void replaceWithTwin(Rack *rack, Link *link, int channels, bool feedback) {
    removeLink(rack, link);
    Link *twin = addLink(rack, link->ends, link->amount);
    twin->channels = channels;
    twin->feedback = feedback;
}

void rackBeginCables(Rack *rack) {
    for (Link *link = rack->linksByEnds; link; link = link->hh.next) {
        link->wanted = false;
    }
}

Link *rackFindLink(const Rack *rack, LinkEnds ends) {
    Link *link;
    HASH_FIND(hh, rack->linksByEnds, &ends, sizeof ends, link);
    return link;
}

void rackKeepCable(Rack *rack, LinkEnds ends, float amount) {
    Link *link = rackFindLink(rack, ends);
    if (link && link->amount != amount && ends.to->bornAt == rack->now) {
        removeLink(rack, link);
        link = NULL;
    }
    if (!link) {
        link = addLink(rack, ends, amount);
    } else if (link->amount != amount) {
        link->amount = amount;
        fadeLink(rack, link, amount);
        rack->unplugged |= amount == 0.0F;
    }
    link->wanted = true;
}

void rackEndCables(Rack *rack) {
    for (int i = 0; i < rack->links.count; i++) {
        Link *link = rack->links.items[i];
        if (!link->removed && !link->wanted) {
            removeLink(rack, link);
            rack->unplugged = true;
        }
    }
}

/* If the plan came late, so did the fade: only the audio thread knows when it ends. */
static bool fadeIsOver(const Rack *rack, const Link *link) {
    return atomic_load(&link->state->fadesBegun) == link->fadeNumber &&
           atomic_load(&link->state->fadeEnd) <= rack->now;
}

static void settleLink(Rack *rack, Link *link) {
    if (!link->fading || link->settleAt > rack->now) {
        return;
    }
    if (fadeIsOver(rack, link)) {
        link->fading = false;
    } else {
        link->settleAt = rack->now + (int64_t)(SETTLE_SECONDS * rack->host->sampleRate);
    }
}

/* Playheads can't be mixed, so a pulled position cable stays only to see a removed module out. */
static bool linkIsGone(const Link *link) {
    const LinkEnds *ends = &link->ends;
    bool cannotFade = inletKind(ends->to->type, ends->inlet) == PORT_POSITION && !ends->to->removed;
    return link->removed && (!link->fading || cannotFade);
}

/* Gives whether any were dropped. */
static bool dropGoneLinks(Rack *rack) {
    int kept = 0;
    for (int i = 0; i < rack->links.count; i++) {
        Link *link = rack->links.items[i];
        if (linkIsGone(link)) {
            freeLink(link);
        } else {
            rack->links.items[kept++] = link;
        }
    }
    bool dropped = kept < rack->links.count;
    rack->links.count = kept;
    return dropped;
}

static void dropGoneUnits(Rack *rack) {
    int kept = 0;
    rack->serviced.count = 0;
    for (int i = 0; i < rack->units.count; i++) {
        Unit *unit = rack->units.items[i];
        if (unit->removed && !unit->firstIn && !unit->firstOut) {
            freeUnit(unit);
            continue;
        }
        rack->units.items[kept++] = unit;
        if (unit->type->service) {
            ARRAY_PUSH(rack->serviced, unit);
        }
    }
    rack->units.count = kept;
}

/* A cable that no longer closes a loop should not stay a block late. */
static void straightenFeedback(Rack *rack) {
    for (int i = 0, count = rack->links.count; i < count; i++) {
        Link *link = rack->links.items[i];
        if (link->feedback && !link->removed && !topologyClosesLoop(rack, link)) {
            replaceWithTwin(rack, link, 0, false);
        }
    }
}

static void matchWidths(Rack *rack) {
    for (int i = 0, count = rack->links.count; i < count; i++) {
        Link *link = rack->links.items[i];
        int channels = link->ends.from->outChannels[link->ends.output];
        if (link->channels == 0) {
            link->channels = channels;
        } else if (link->channels != channels && !link->removed) {
            replaceWithTwin(rack, link, channels, link->feedback);
        }
    }
}

/* Whether a running signal is being moved to a path that has yet to let it in. */
static bool reroutesThroughLeadIn(const Rack *rack) {
    bool leadsIn = false;
    bool takesRunningSignal = false;
    for (int i = 0; i < rack->links.count && rack->unplugged; i++) {
        const LinkEnds *ends = &rack->links.items[i]->ends;
        if (ends->to->bornAt == rack->now) {
            leadsIn |= needsLeadIn(ends->to->type);
            takesRunningSignal |= ends->from->bornAt < rack->now;
        }
    }
    return leadsIn && takesRunningSignal;
}

/* A crossfade to a path that is itself fading in would dip. */
static void holdFadesBack(Rack *rack) {
    for (int i = 0; i < rack->links.count; i++) {
        rack->links.items[i]->waits = true; /* a fade that has begun takes no notice */
    }
}

static int64_t nextSettleFrame(const Rack *rack) {
    int64_t next = NEVER;
    for (int i = 0; i < rack->links.count; i++) {
        const Link *link = rack->links.items[i];
        next = link->fading && link->settleAt < next ? link->settleAt : next;
    }
    return next;
}

void rackUpdatePlan(Rack *rack) {
    if (!rack->needsPlan && rack->settleAt > rack->now) {
        return;
    }
    for (int i = 0; i < rack->links.count; i++) {
        settleLink(rack, rack->links.items[i]);
    }
    if (dropGoneLinks(rack)) {
        topologyIndex(rack);
        straightenFeedback(rack);
        dropGoneLinks(rack);
    }
    topologyIndex(rack);
    dropGoneUnits(rack);
    topologyMarkFeedback(rack);
    UnitArray order = topologySort(rack);
    topologyFindWidths(rack, order);
    topologyTraceDevice(order);
    matchWidths(rack);
    dropGoneLinks(rack);
    topologyIndex(rack);
    if (reroutesThroughLeadIn(rack)) {
        holdFadesBack(rack);
    }

    Plan *plan = planCompile(rack, order);
    plan->unplugs = rack->unplugged;
    queuePost(&rack->engine->commands, (Command){rack->now, COMMAND_PLAN, .object = plan});
    ARRAY_FREE(order);
    rack->needsPlan = rack->unplugged = false;
    rack->settleAt = nextSettleFrame(rack);
}

static void tellRemarks(Unit *unit) {
    const Remarks *remarks = &unit->instance->remarks;
    while (unit->remarksTold < MOST_REMARKS && remarks->texts[unit->remarksTold]) {
        const char *text = remarks->texts[unit->remarksTold++];
        logWarning("%s '%s' %s", unit->type->name, unit->name, text);
    }
}

static void tellFaults(Rack *rack) {
    unsigned faults = atomic_load(&rack->engine->faults);
    for (int i = 0; faults != rack->faultsTold && i < rack->units.count; i++) {
        Unit *unit = rack->units.items[i];
        tellRemarks(unit);
        if (!unit->faultTold && atomic_load(&unit->instance->faulted)) {
            logWarning("%s '%s' put out a non-finite sample; it was zeroed and the module reset",
                       unit->type->name, unit->name);
            unit->faultTold = true;
        }
    }
    rack->faultsTold = faults;
}

bool rackService(Rack *rack, Error *error) {
    tellFaults(rack);
    for (int i = 0; i < rack->serviced.count; i++) {
        const Unit *unit = rack->serviced.items[i];
        Setup setup = unitSetup(rack, unit);
        if (!unit->type->service(&setup, error)) {
            return FAIL(error, "%s: %s", unit->name, error->text);
        }
    }
    return true;
}
