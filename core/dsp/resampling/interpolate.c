#include "core/dsp/resampling/interpolate.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/log.h"
#include "core/dsp/resampling/interpolate_kernels.h"
#include "core/dsp/resampling/sinc_table.h"

static InterpolationKernel chosenKernel;

static SimdLevel levelOfCpu(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
        return wide ? SIMD_AVX512 : SIMD_AVX2;
    }
#endif
    return SIMD_PORTABLE;
}

SimdLevel simdLevel(void) {
    static const char *const names[] = {"portable", "avx2", "avx512"};
    const char *cap = getenv("REELPATCH_SIMD");
    SimdLevel best = levelOfCpu();
    if (!cap || !*cap) {
        return best;
    }
    for (SimdLevel level = SIMD_PORTABLE; level <= SIMD_AVX512; level++) {
        if (strcmp(cap, names[level]) == 0) {
            return level < best ? level : best;
        }
    }
    logWarning("REELPATCH_SIMD is \"%s\", which is not portable, avx2 or avx512", cap);
    return best;
}

InterpolationKernel interpolationKernel(SimdLevel level) {
    switch (level) {
#ifdef __x86_64__
    case SIMD_AVX512:
        return interpolateAvx512;
    case SIMD_AVX2:
        return interpolateAvx2;
#endif
    default:
        return interpolatePortable;
    }
}

static void initOnce(void) {
    sincTablesBuild();
    chosenKernel = interpolationKernel(simdLevel());
}

void interpolateInit(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, initOnce);
}

void interpolate(const Resampling *job) {
    chosenKernel(job);
}
