/* The kernels for AVX2 with FMA. */
#include "core/dsp/dsp.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,fma")))
#define KERNEL INLINE TARGET
#define OUTLINED static __attribute__((noinline)) TARGET
#define LANE_NUMBERS ((Ints){0, 1, 2, 3, 4, 5, 6, 7})
#define HAS_PICK

enum { LANES = 8 };
typedef float Floats __attribute__((vector_size(LANES * sizeof(float))));
typedef int32_t Ints __attribute__((vector_size(LANES * sizeof(int32_t))));

KERNEL __m256i maskOf(int count) {
    return _mm256_cmpgt_epi32(_mm256_set1_epi32(count), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}

KERNEL Floats loadFirst(const float *from, int count) {
    return count == LANES ? _mm256_loadu_ps(from) : _mm256_maskload_ps(from, maskOf(count));
}

KERNEL void storeFirst(float *to, Floats lanes, int count) {
    if (count == LANES) {
        _mm256_storeu_ps(to, lanes);
    } else {
        _mm256_maskstore_ps(to, maskOf(count), lanes);
    }
}

/* The blend goes by the sign, so the bit that means `high` is moved there. */
KERNEL Floats pick(Floats low, Floats high, Ints index) {
    enum { HIGH_BIT_TO_SIGN = 28 };
    return _mm256_blendv_ps(_mm256_permutevar8x32_ps(low, (__m256i)index),
                            _mm256_permutevar8x32_ps(high, (__m256i)index),
                            (__m256)_mm256_slli_epi32((__m256i)index, HIGH_BIT_TO_SIGN));
}

/* Plain loads and a transpose are three times as fast as the gather instruction. */
KERNEL void gatherTaps(const float *source, const int32_t *index, Floats taps[4]) {
    Floats rows[4];
    for (int i = 0; i < 4; i++) {
        rows[i] = _mm256_loadu2_m128(source + index[i + 4], source + index[i]);
    }
    Floats low01 = _mm256_unpacklo_ps(rows[0], rows[1]);
    Floats low23 = _mm256_unpacklo_ps(rows[2], rows[3]);
    Floats high01 = _mm256_unpackhi_ps(rows[0], rows[1]);
    Floats high23 = _mm256_unpackhi_ps(rows[2], rows[3]);
    taps[0] = _mm256_shuffle_ps(low01, low23, _MM_SHUFFLE(1, 0, 1, 0));
    taps[1] = _mm256_shuffle_ps(low01, low23, _MM_SHUFFLE(3, 2, 3, 2));
    taps[2] = _mm256_shuffle_ps(high01, high23, _MM_SHUFFLE(1, 0, 1, 0));
    taps[3] = _mm256_shuffle_ps(high01, high23, _MM_SHUFFLE(3, 2, 3, 2));
}

/* Each half holds the totals of that half of four vectors. */
KERNEL Floats sumFour(const Floats v[4]) {
    Floats first = _mm256_unpacklo_ps(v[0], v[1]) + _mm256_unpackhi_ps(v[0], v[1]);
    Floats second = _mm256_unpacklo_ps(v[2], v[3]) + _mm256_unpackhi_ps(v[2], v[3]);
    return _mm256_shuffle_ps(first, second, _MM_SHUFFLE(1, 0, 1, 0)) +
           _mm256_shuffle_ps(first, second, _MM_SHUFFLE(3, 2, 3, 2));
}

KERNEL Floats sumFours(const Floats fours[LANES / 4]) {
    enum { LOW_HALVES = 0x20, HIGH_HALVES = 0x31 };
    return _mm256_permute2f128_ps(fours[0], fours[1], LOW_HALVES) +
           _mm256_permute2f128_ps(fours[0], fours[1], HIGH_HALVES);
}

#include "core/dsp/resampling/interpolate_lanes.h"

TARGET void interpolateAvx2(const Resampling *job) {
    runJob(job);
}
#endif
