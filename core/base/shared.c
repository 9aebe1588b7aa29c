#include "core/base/shared.h"

#include "core/base/memory.h"

static _Atomic(Shared *) garbage;

void *sharedCreate(size_t bytes, void (*destroy)(void *object)) {
    Shared *shared = allocate(bytes);
    atomic_init(&shared->references, 1);
    shared->destroy = destroy;
    return shared;
}

void *retain(void *object) {
    Shared *shared = object;
    if (shared) {
        atomic_fetch_add_explicit(&shared->references, 1, memory_order_relaxed);
    }
    return object;
}

void release(void *object) {
    Shared *shared = object;
    if (!shared || atomic_fetch_sub_explicit(&shared->references, 1, memory_order_acq_rel) > 1) {
        return;
    }
    shared->nextGarbage = atomic_load(&garbage);
    while (!atomic_compare_exchange_weak(&garbage, &shared->nextGarbage, shared)) {
    }
}

void collectGarbage(void) {
    /* Destroying one object can release others, hence the outer loop. */
    while (atomic_load_explicit(&garbage, memory_order_relaxed)) {
        Shared *shared = atomic_exchange(&garbage, NULL);
        while (shared) {
            Shared *next = shared->nextGarbage;
            if (shared->destroy) {
                shared->destroy(shared);
            }
            free(shared);
            shared = next;
        }
    }
}
