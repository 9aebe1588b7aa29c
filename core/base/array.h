/* A typed array that grows. Zeroed is empty. Not for the audio thread. */
#pragma once

#include "core/base/memory.h"

#define ARRAY(Type)                                                                                \
    struct {                                                                                       \
        Type *items;                                                                               \
        int count, capacity;                                                                       \
    }

static inline void *arrayMakeRoom(void *items, int count, int *capacity, size_t itemSize) {
    if (items && count < *capacity) {
        return items;
    }
    *capacity = *capacity ? 2 * *capacity : 8;
    return reallocate(items, (size_t)*capacity * itemSize);
}

#define ARRAY_PUSH(array, ...)                                                                     \
    ((array).items =                                                                               \
         arrayMakeRoom((array).items, (array).count, &(array).capacity, sizeof *(array).items),    \
     (void)((array).items[(array).count] = (__VA_ARGS__)), (void)(array).count++)

#define ARRAY_FREE(array)                                                                          \
    (free((array).items), (array).items = NULL, (void)((array).count = (array).capacity = 0))
