#include "core/base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void *orExit(void *memory) {
    if (!memory) {
        fputs("reelpatch: out of memory\n", stderr);
        _Exit(EXIT_FAILURE);
    }
    return memory;
}

void *allocate(size_t bytes) {
    return orExit(calloc(1, bytes ? bytes : 1));
}

void *allocateForAudio(size_t bytes) {
    size_t lines = bytes ? (bytes + CACHE_LINE - 1) / CACHE_LINE : 1;
    void *memory = orExit(aligned_alloc(CACHE_LINE, lines * CACHE_LINE));
    return memset(memory, 0, lines * CACHE_LINE);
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
