#include "core/base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

static _Thread_local size_t total;

static void *orExit(void *memory) {
    if (!memory) {
        fputs("reelpatch: out of memory\n", stderr);
        _Exit(EXIT_FAILURE);
    }
    return memory;
}

size_t bytesAllocated(void) {
    return total;
}

void countAllocation(size_t bytes) {
    total += bytes;
}

void *allocate(size_t bytes) {
    countAllocation(bytes);
    return orExit(calloc(1, bytes ? bytes : 1));
}

/* Huge pages spare voices that are far apart in large files their page table walks. */
void *allocateForAudio(size_t bytes) {
    size_t size = bytes ? (bytes + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE : CACHE_LINE;
    void *memory = NULL;
    if (posix_memalign(&memory, size >= HUGE_PAGE ? HUGE_PAGE : CACHE_LINE, size) != 0) {
        return orExit(NULL);
    }
    if (size >= HUGE_PAGE) {
        madvise(memory, size - size % HUGE_PAGE, MADV_HUGEPAGE);
    }
    countAllocation(size);
    return memset(memory, 0, size);
}

void *reallocate(void *memory, size_t bytes) {
    return orExit(realloc(memory, bytes ? bytes : 1));
}

char *copyText(const char *text) {
    return orExit(strdup(text));
}

char *formatText(const char *format, ...) {
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return orExit(length < 0 ? NULL : text);
}
