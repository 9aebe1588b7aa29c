/* Denormal numbers make a fading tail many times slower, so audio code runs with them flushed to
 * zero. The thread may be an embedder's, which gets its own mode back. */
#pragma once

#include <stdint.h>

#if defined(__x86_64__)
#include <xmmintrin.h>

static inline uint64_t denormalsFlush(void) {
    enum { FLUSH_TO_ZERO = 0x8000, DENORMALS_ARE_ZERO = 0x40 };
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | FLUSH_TO_ZERO | DENORMALS_ARE_ZERO);
    return mode;
}

static inline void denormalsRestore(uint64_t mode) {
    _mm_setcsr((unsigned)mode);
}

#elif defined(__aarch64__)

static inline void denormalsRestore(uint64_t mode) {
    __asm__ volatile("msr fpcr, %0" : : "r"(mode));
}

static inline uint64_t denormalsFlush(void) {
    enum { FLUSH_TO_ZERO = 1 << 24 };
    uint64_t mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    denormalsRestore(mode | FLUSH_TO_ZERO);
    return mode;
}

#else

static inline uint64_t denormalsFlush(void) {
    return 0;
}

static inline void denormalsRestore(uint64_t mode) {
    (void)mode;
}

#endif
