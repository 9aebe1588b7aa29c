/* Arranges the running order so that modules of one type can run side by side. */
#pragma once

#include "core/graph/control/rack.h"

/* [control] Keeps the order valid. Needs each unit's level and lanes. */
void batchingArrange(UnitArray order);

/* [control] How many units from `first` on make one batch: at least 1. */
int batchingSizeAt(UnitArray order, int first);
