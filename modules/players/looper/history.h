/* The states that a Looper has been through, for undo and redo. All [audio] but loopHistoryEmpty.
 */
#pragma once

#include "core/voice/position.h"
#include "modules/players/looper/loop.h"

/* The oldest steps go when there are more, or when together they hold more sound. */
enum { HISTORY_STEPS = 100, HISTORY_MINUTES = 30 };

/* Enough for every step to be made, undone and made again. */
enum { MOVES_KEPT = 3 * HISTORY_STEPS };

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
    unsigned serial; /* names it while its index changes */
} LoopStep;

/* A call that made another step the present one. */
typedef struct {
    uint64_t call;
    unsigned left; /* the serial of the step that was */
} HistoryMove;

/* Zeroed, it holds one step, with no loop. */
typedef struct {
    LoopStep steps[HISTORY_STEPS + 1];
    int present, last;
    unsigned serials;
    HistoryMove moves[MOVES_KEPT];
    int nextMove;
} LoopHistory;

INLINE LoopStep *loopHistoryPresent(LoopHistory *history) {
    return &history->steps[history->present];
}

/* Makes it the present step, in place of those that were undone. Takes the loop's reference. */
void loopHistoryAdd(LoopHistory *history, LoopStep step);

/* Notes that a call has left the step of that serial, if it has. Call 0 is a foot switch. */
void loopHistoryNoteMove(LoopHistory *history, uint64_t call, unsigned left);

/* How many steps on (or back) lies the one that a call left; 0 if it left none that is kept. */
int loopHistoryWayBack(const LoopHistory *history, uint64_t call);

/* [control] */
void loopHistoryEmpty(LoopHistory *history);
