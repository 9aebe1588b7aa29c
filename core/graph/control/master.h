#pragma once

#include "core/graph/contract/module.h"

/* `out`: the one module that every rack has, as its first. */
extern const ModuleType masterType;

/* Its state. */
typedef struct {
    float gains[MAX_CHANNELS * BLOCK_FRAMES]; /* over the last block, for stems to follow */
} Master;
