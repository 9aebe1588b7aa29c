/* Digests and seeds that are the same on every run. Not for secrets. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* SplitMix64's finaliser: every bit of the input reaches every bit of the result. */
static inline uint64_t hashMix(uint64_t x) {
    x += 0x9e3779b97f4a7c15U;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
}

/* Extends `hash` by some bytes. */
static inline uint64_t hashBytes(uint64_t hash, const void *bytes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        hash = (hash ^ ((const uint8_t *)bytes)[i]) * 0x100000001b3U;
    }
    return hashMix(hash);
}

static inline uint64_t hashText(uint64_t hash, const char *text) {
    return hashBytes(hash, text, strlen(text));
}

static inline uint64_t hashNumber(uint64_t hash, double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return hashMix(hash ^ bits);
}
