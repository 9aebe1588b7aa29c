/* Turns the rack into a plan. */
#pragma once

#include "core/graph/control/rack.h"

/* [control] `order` is from topologySort, and is rearranged to bring batches together. */
Plan *planCompile(Rack *rack, UnitArray order);
