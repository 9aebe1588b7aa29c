#include "core/script/heap.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "core/base/memory.h"

/* AddressSanitizer can only watch what comes from malloc. */
#ifdef __SANITIZE_ADDRESS__
static const size_t LARGEST_SMALL = 0;
#else
static const size_t LARGEST_SMALL = (size_t)HEAP_GRAIN * HEAP_SIZES;
#endif

static size_t grainsFor(size_t bytes) {
    return (bytes + HEAP_GRAIN - 1) / HEAP_GRAIN;
}

/* A free block, and a chunk, start with a pointer to the next. */
static void push(void **list, void *block) {
    *(void **)block = *list;
    *list = block;
}

static void *pop(void **list) {
    void *block = *list;
    *list = *(void **)block;
    return block;
}

static bool addChunk(Heap *heap, size_t limit) {
    char *chunk = heap->bytes + HUGE_PAGE <= limit ? aligned_alloc(HUGE_PAGE, HUGE_PAGE) : NULL;
    if (!chunk) {
        return false;
    }
    /* Not the first, of which a small patch touches only a little. */
    if (heap->chunks) {
        madvise(chunk, HUGE_PAGE, MADV_HUGEPAGE);
    }
    push(&heap->chunks, chunk);
    heap->bytes += HUGE_PAGE;
    heap->next = chunk + HEAP_GRAIN;
    heap->end = chunk + HUGE_PAGE;
    return true;
}

static void *resizeLarge(Heap *heap, void *memory, size_t oldBytes, size_t newBytes, size_t limit) {
    if (newBytes > oldBytes && heap->bytes + (newBytes - oldBytes) > limit) {
        return NULL;
    }
    void *moved = realloc(memory, newBytes);
    heap->bytes += moved ? newBytes - oldBytes : 0;
    return moved;
}

static void *take(Heap *heap, size_t bytes, size_t limit) {
    if (bytes > LARGEST_SMALL) {
        return resizeLarge(heap, NULL, 0, bytes, limit);
    }
    size_t grains = grainsFor(bytes);
    if (heap->freed[grains]) {
        return pop(&heap->freed[grains]);
    }
    size_t rounded = grains * HEAP_GRAIN;
    if ((size_t)(heap->end - heap->next) < rounded && !addChunk(heap, limit)) {
        return NULL;
    }
    heap->next += rounded;
    return heap->next - rounded;
}

static void give(Heap *heap, void *memory, size_t bytes) {
    if (bytes > LARGEST_SMALL) {
        heap->bytes -= bytes;
        free(memory);
    } else {
        push(&heap->freed[grainsFor(bytes)], memory);
    }
}

void *heapResize(Heap *heap, void *memory, size_t oldBytes, size_t newBytes, size_t limit) {
    if (!memory) {
        return newBytes ? take(heap, newBytes, limit) : NULL;
    }
    if (oldBytes > LARGEST_SMALL && newBytes > LARGEST_SMALL) {
        return resizeLarge(heap, memory, oldBytes, newBytes, limit);
    }
    void *moved = newBytes ? take(heap, newBytes, limit) : NULL;
    if (moved) {
        memcpy(moved, memory, oldBytes < newBytes ? oldBytes : newBytes);
    }
    if (moved || newBytes == 0) {
        give(heap, memory, oldBytes);
    }
    return moved;
}

void heapFree(Heap *heap) {
    while (heap->chunks) {
        free(pop(&heap->chunks));
    }
}
