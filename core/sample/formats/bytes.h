/* Numbers and marks as files hold them. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { MAGIC_BYTES = 4 };

typedef enum { LOW_BYTE_FIRST, HIGH_BYTE_FIRST } ByteOrder;

static inline uint64_t numberIn(const uint8_t *bytes, int count, ByteOrder order) {
    uint64_t value = 0;
    for (int i = 0; i < count; i++) {
        value = value << CHAR_BIT | bytes[order == HIGH_BYTE_FIRST ? i : count - 1 - i];
    }
    return value;
}

/* A '?' in the mark stands for any byte. */
static inline bool startsWith(const uint8_t *bytes, const char *mark) {
    for (; *mark; mark++, bytes++) {
        if (*mark != '?' && (uint8_t)*mark != *bytes) {
            return false;
        }
    }
    return true;
}

static inline bool isText(const uint8_t *bytes, int count) {
    for (int i = 0; i < count; i++) {
        if (bytes[i] < ' ' || bytes[i] > '~') {
            return false;
        }
    }
    return true;
}
