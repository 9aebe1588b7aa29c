/* Builds what the audio thread runs of a module. */
#pragma once

#include "core/graph/audio/instance.h"

Instance *instanceCreate(const Setup *setup, Moment now);
void instanceEnsureLanes(Instance *instance, int count, const Setup *setup);
