/* Reference-counted objects that any thread may let go of.
 *
 * The last release never frees: it pushes the object on a lock-free stack that
 * collectGarbage() empties. So the audio thread drops a sample or a plan like anyone else. */
#pragma once

#include <stdatomic.h>
#include <stddef.h>

/* The first member of every shared object. */
typedef struct Shared {
    atomic_int references;
    void (*destroy)(void *object);
    struct Shared *nextGarbage;
} Shared;

/* [not audio] A zeroed object with one reference. `destroy`, if any, lets go of what the object
 * holds but not of the object. It may run after its session has ended, on any control thread. */
__attribute__((returns_nonnull)) void *sharedCreate(size_t bytes, void (*destroy)(void *object));

/* [any] Both accept NULL. */
void *retain(void *object);
void release(void *object);

/* [not audio] Frees everything whose last reference has gone. */
void collectGarbage(void);
