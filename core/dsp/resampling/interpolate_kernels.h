/* The kernels behind interpolate(), one for each instruction set. For it and for tests. */
#pragma once

#include "core/dsp/resampling/interpolate.h"

typedef enum { SIMD_PORTABLE, SIMD_AVX2, SIMD_AVX512 } SimdLevel;

typedef void (*InterpolationKernel)(const Resampling *job);

/* [control] The best that this CPU has, or less if the variable REELPATCH_SIMD says so. */
SimdLevel simdLevel(void);

/* [any] `level` must not be above simdLevel(). */
InterpolationKernel interpolationKernel(SimdLevel level);

void interpolatePortable(const Resampling *job);
void interpolateAvx2(const Resampling *job);
void interpolateAvx512(const Resampling *job);
