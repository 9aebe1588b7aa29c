/* Seeded random numbers. There is no global source, so no module disturbs another's sequence. */
#pragma once

#include "core/base/hash.h"

/* Draw number `index` of the sequence `seed`, from 0 up to but not including 1. */
static inline double randomAt(uint64_t seed, uint64_t index) {
    return (double)(hashMix(seed + index * 0x9e3779b97f4a7c15U) >> 11) * 0x1p-53;
}

/* The next draw. `drawn` counts them and lives in the caller's state. */
static inline double randomUnit(uint64_t seed, uint64_t *drawn) {
    return randomAt(seed, (*drawn)++);
}

/* From -1 to 1. */
static inline double randomBipolar(uint64_t seed, uint64_t *drawn) {
    return 2.0 * randomUnit(seed, drawn) - 1.0;
}
