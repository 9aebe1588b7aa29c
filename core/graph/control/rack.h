/* The rack is the control thread's record of what is running: every module and cable that the
 * audio thread has, also those that were removed and are still fading. All [control]. */
#pragma once

#include <uthash.h>

#include "core/graph/audio/engine.h"

typedef struct Link Link;

/* A module in the rack. */
typedef struct Unit {
    const ModuleType *type;
    Instance *instance;
    char *name;
    Value *params; /* as last sent */
    void *resource;
    int64_t bornAt;
    bool removed;
    bool faultTold;
    int remarksTold;

    /* Worked out for each plan. */
    Link *firstIn, *firstOut;
    int waiting, level, rank;
    unsigned visit;
    bool followsFeedback;
    uint32_t inputsFromDevice;
    int lanes;
    uint8_t outChannels[MAX_PORTS]; /* as the patch stands, fading cables aside */
    float *outputs[MAX_PORTS];
    uint8_t bufferWidths[MAX_PORTS];
    int readers[MAX_PORTS];
} Unit;

typedef struct {
    Unit *from, *to;
    int output, inlet;
} LinkEnds;

/* What reaches the master through one cable, for `render --stems`. */
typedef struct {
    char *name;
    float samples[MAX_CHANNELS * BLOCK_FRAMES]; /* the engine adds; the reader clears */
} Stem;

/* A cable in the rack. Its width and lateness never change: it is crossfaded to a twin instead. */
struct Link {
    LinkEnds ends;
    CableState *state;
    float amount, gain; /* the gain is the amount, or 0 on the way out */
    int channels;       /* 0 until its first plan */
    bool feedback;
    bool wanted, removed;
    bool fading, waits; /* see Send */
    unsigned fadeNumber;
    int64_t settleAt;
    Stem *stem;
    UT_hash_handle hh; /* by its ends, unless it is removed */

    /* Worked out for each plan. */
    Link *nextIn, *nextOut;
    struct Inlet *inlet;
    Feedback *planned;
};

typedef ARRAY(Unit *) UnitArray;

typedef struct {
    Host *host;
    Engine *engine;
    UnitArray units; /* the master first */
    UnitArray serviced;
    ARRAY(Link *) links;
    Link *linksByEnds;
    bool keepsStems;
    ARRAY(Stem *) stems;
    int64_t now;      /* the frame that changes are stamped with */
    int64_t settleAt; /* when to drop what has faded out, or NEVER */
    bool needsPlan, unplugged;
    unsigned faultsTold, visit;
} Rack;

Rack *rackCreate(Host *host, Engine *engine, bool keepsStems);
void rackDestroy(Rack *rack);

Setup unitSetup(const Rack *rack, const Unit *unit);

/* Changes. They take effect on frame rack->now, and a plan follows at the next rackUpdatePlan. */
Unit *rackAddUnit(Rack *rack, Instance *instance, const Setup *setup); /* takes the reference */
void rackRemoveUnit(Rack *rack, Unit *unit);

/* The full set of cables is declared afresh: those left out fade away. */
void rackBeginCables(Rack *rack);
void rackKeepCable(Rack *rack, LinkEnds ends, float amount);
void rackEndCables(Rack *rack);

static inline bool linkEntersMix(const Rack *rack, const Link *link) {
    return link->ends.to == rack->units.items[0] && link->ends.inlet == 0;
}

/* The cable with these ends, unless it is removed; or NULL. */
Link *rackFindLink(const Rack *rack, LinkEnds ends);

/* Compiles and posts a plan if anything has changed or has finished fading. */
void rackUpdatePlan(Rack *rack);

/* Runs the modules' `service` callbacks and names modules that have faulted. */
bool rackService(Rack *rack, Error *error);
