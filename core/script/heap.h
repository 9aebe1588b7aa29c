/* Lua's memory. A large patch is millions of small objects, and with malloc a third of the time
 * that it takes to load goes into that and into page faults. Lua gives each object's size when it
 * frees it, so small ones need no header: they are cut from chunks and reused by size. */
#pragma once

#include <stddef.h>

enum { HEAP_GRAIN = 16, HEAP_SIZES = 16 };

/* Zeroed is empty. */
typedef struct {
    size_t bytes; /* taken from the system */
    void *freed[HEAP_SIZES + 1];
    char *next, *end;
    void *chunks;
} Heap;

/* As realloc, but for the old size; it fails rather than take more than `limit` in all. */
void *heapResize(Heap *heap, void *memory, size_t oldBytes, size_t newBytes, size_t limit);

void heapFree(Heap *heap);
