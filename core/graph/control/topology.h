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
