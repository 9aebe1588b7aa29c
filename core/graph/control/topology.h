/* The shape of the rack: which cables are feedback, the running order, and channel counts.
 * Nothing here recurses, so a chain may be any length. All [control]. */
#pragma once

#include "core/graph/control/rack.h"

/* Lists each unit's cables, in the order they were made. The others need this first. */
void topologyIndex(Rack *rack);

/* Whether a path without delay leads from the cable's end back to its start. */
bool topologyClosesLoop(Rack *rack, const Link *link);

/* Of the new cables, the last one made in each loop becomes its feedback cable. */
void topologyMarkFeedback(Rack *rack);

/* Every unit after those that feed it, and each chain together, with its level set. */
UnitArray topologySort(Rack *rack);

/* Sets each unit's outChannels and followsFeedback. */
void topologyFindWidths(const Rack *rack, UnitArray order);

/* Sets each unit's inputsFromDevice. */
void topologyTraceDevice(UnitArray order);

/* The widths that come into a module. */
typedef struct {
    uint8_t channels[MAX_PORTS]; /* of each input; 0 if it is unplugged */
    int widest;                  /* of the cables that decide the module's own width */
} Inflow;

void topologyAddInflow(Inflow *inflow, const ModuleType *type, int inlet, int channels);

/* Raises each output's width to what the inflow asks. Gives whether any grew. */
bool topologyWidenOutputs(const Setup *setup, const Inflow *inflow, uint8_t *outChannels);
