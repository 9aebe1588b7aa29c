#pragma once

#include "core/graph/contract/module.h"

/* `out`: the one module that every rack has, as its first. */
extern const ModuleType masterType;
