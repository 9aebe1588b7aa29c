/* The kernels for AVX-512. */
#include "core/dsp/dsp.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512dq,fma")))
#define KERNEL INLINE TARGET
#define OUTLINED static __attribute__((noinline)) TARGET
#define LANE_NUMBERS ((Ints){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15})
#define HAS_PICK
#define HAS_FAST_PICK

enum { LANES = 16 };
typedef float Floats __attribute__((vector_size(LANES * sizeof(float))));
typedef int32_t Ints __attribute__((vector_size(LANES * sizeof(int32_t))));

KERNEL __mmask16 maskOf(int count) {
    return (__mmask16)((1U << count) - 1U);
}

KERNEL Floats loadFirst(const float *from, int count) {
    return count == LANES ? _mm512_loadu_ps(from) : _mm512_maskz_loadu_ps(maskOf(count), from);
}

KERNEL void storeFirst(float *to, Floats lanes, int count) {
    if (count == LANES) {
        _mm512_storeu_ps(to, lanes);
    } else {
        _mm512_mask_storeu_ps(to, maskOf(count), lanes);
    }
}

KERNEL Floats pick(Floats low, Floats high, Ints index) {
    return _mm512_permutex2var_ps(low, (__m512i)index, high);
}

KERNEL void gatherTaps(const float *source, const int32_t *index, Floats taps[4]) {
    Floats rows[4];
    for (int i = 0; i < 4; i++) {
        __m256 low = _mm256_loadu2_m128(source + index[i + 4], source + index[i]);
        __m256 high = _mm256_loadu2_m128(source + index[i + 12], source + index[i + 8]);
        rows[i] = _mm512_insertf32x8(_mm512_castps256_ps512(low), high, 1);
    }
    Floats low01 = _mm512_unpacklo_ps(rows[0], rows[1]);
    Floats low23 = _mm512_unpacklo_ps(rows[2], rows[3]);
    Floats high01 = _mm512_unpackhi_ps(rows[0], rows[1]);
    Floats high23 = _mm512_unpackhi_ps(rows[2], rows[3]);
    taps[0] = _mm512_shuffle_ps(low01, low23, _MM_SHUFFLE(1, 0, 1, 0));
    taps[1] = _mm512_shuffle_ps(low01, low23, _MM_SHUFFLE(3, 2, 3, 2));
    taps[2] = _mm512_shuffle_ps(high01, high23, _MM_SHUFFLE(1, 0, 1, 0));
    taps[3] = _mm512_shuffle_ps(high01, high23, _MM_SHUFFLE(3, 2, 3, 2));
}

/* Each quarter holds the totals of that quarter of four vectors. */
KERNEL Floats sumFour(const Floats v[4]) {
    Floats first = _mm512_unpacklo_ps(v[0], v[1]) + _mm512_unpackhi_ps(v[0], v[1]);
    Floats second = _mm512_unpacklo_ps(v[2], v[3]) + _mm512_unpackhi_ps(v[2], v[3]);
    return _mm512_shuffle_ps(first, second, _MM_SHUFFLE(1, 0, 1, 0)) +
           _mm512_shuffle_ps(first, second, _MM_SHUFFLE(3, 2, 3, 2));
}

KERNEL Floats addNeighbouringQuarters(Floats first, Floats second) {
    return _mm512_shuffle_f32x4(first, second, _MM_SHUFFLE(2, 0, 2, 0)) +
           _mm512_shuffle_f32x4(first, second, _MM_SHUFFLE(3, 1, 3, 1));
}

KERNEL Floats sumFours(const Floats fours[LANES / 4]) {
    return addNeighbouringQuarters(addNeighbouringQuarters(fours[0], fours[1]),
                                   addNeighbouringQuarters(fours[2], fours[3]));
}

#include "core/dsp/resampling/interpolate_lanes.h"

TARGET void interpolateAvx512(const Resampling *job) {
    runJob(job);
}
#endif
