/* Stops the queue of errands, as a disk that hangs would. */
#pragma once

#include <stdatomic.h>

#include "core/base/clock.h"
#include "core/base/errand.h"
#include "tests/support/test.h"

enum { PATIENCE = 60000 };

#define AWAIT(condition)                                                                           \
    for (int tries = 0; !(condition); tries++) {                                                   \
        ck_assert_msg(tries < PATIENCE, "gave up waiting for " #condition);                        \
        sleepSeconds(0.001);                                                                       \
    }

static atomic_bool queueIsHeld, queueHasStopped;

static inline bool blockQueue(void *unused) {
    (void)unused;
    queueHasStopped = true;
    while (queueIsHeld) {
        sleepSeconds(0.001);
    }
    queueHasStopped = false;
    return false;
}

/* As if loading took for ever. */
static inline void holdQueue(void) {
    queueIsHeld = true;
    errandQueue(blockQueue, NULL);
    AWAIT(queueHasStopped);
}

/* Its first step sends it to the back of the queue. */
static inline bool countStep(void *steps) {
    return ++*(atomic_int *)steps < 2;
}

/* Lets the queue go on, and waits until every errand in it has had a step. */
static inline void releaseQueue(void) {
    atomic_int steps = 0;
    errandQueue(countStep, &steps);
    queueIsHeld = false;
    AWAIT(atomic_load(&steps) == 2);
}
