/* The states that a Looper has been through, for undo and redo. All [audio] but loopHistoryEmpty.
 */
#pragma once

#include "core/voice/position.h"
#include "modules/players/looper/loop.h"

/* The oldest steps go when there are more, or when together they hold more sound. */
enum { HISTORY_STEPS = 100, HISTORY_MINUTES = 30 };

typedef enum {
    GOING_NOWHERE,
    GOING_WITH_TRANSPORT, /* so it may be paused */
    GOING_FREELY,
} Going;

/* Where a loop was when it last played: enough to find where it would be by now. */
typedef struct {
    Going going;
    Position at;
    int64_t frame; /* the engine's count then */
    double origin; /* a beat on which it would have been at its top, at the speed that it had */
} Place;

typedef struct {
    Loop *loop; /* NULL for none */
    double beats;
    unsigned take; /* steps with the same one are layers and multiples of each other */
    Place place;
} LoopStep;

/* Zeroed, it holds one step, with no loop. */
typedef struct {
    LoopStep steps[HISTORY_STEPS + 1];
    int present, last;
} LoopHistory;

INLINE LoopStep *loopHistoryPresent(LoopHistory *history) {
    return &history->steps[history->present];
}

/* Makes it the present step, in place of those that were undone. Takes the loop's reference. */
void loopHistoryAdd(LoopHistory *history, LoopStep step);

/* [control] */
void loopHistoryEmpty(LoopHistory *history);
