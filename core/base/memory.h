/* Allocation for every thread but the audio thread. Running out ends the program, so check
 * sizes that come from users against a limit first. Free all of it with free(). */
#pragma once

#include <stddef.h>
#include <stdlib.h>

#include "core/base/error.h"

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

/* Zeroed. */
__attribute__((returns_nonnull)) void *allocate(size_t bytes);

/* Zeroed, aligned for any vector, and touched, so that the audio thread meets no page fault. */
__attribute__((returns_nonnull)) void *allocateForAudio(size_t bytes);

/* A running total of what this thread has had from those two, to weigh what a call has built.
 * A library's own memory can be added to it. */
size_t bytesAllocated(void);
void countAllocation(size_t bytes);

__attribute__((returns_nonnull)) void *reallocate(void *memory, size_t bytes);
__attribute__((returns_nonnull)) char *copyText(const char *text);
__attribute__((returns_nonnull)) PRINTF_LIKE(1) char *formatText(const char *format, ...);
