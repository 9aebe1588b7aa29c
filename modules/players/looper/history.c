#include "modules/players/looper/history.h"

#include <string.h>

/* The sound that a step alone keeps in memory, at most: a layer shares all that it didn't cover. */
static double minutesHeld(const LoopStep *step, const LoopStep *next) {
    if (!step->loop) {
        return 0.0;
    }
    double frames = (double)step->loop->sample.frames;
    if (next->loop && next->take == step->take && !next->loop->awaitsCopy) {
        frames = fmin(frames, (double)next->loop->written);
    }
    return frames / step->loop->sample.sampleRate / 60.0;
}

/* The latest step can always be taken back. */
static int oldestKept(const LoopHistory *history) {
    double minutes = 0.0;
    int oldest = history->present;
    while (oldest > 0 && history->present - oldest < HISTORY_STEPS - 1) {
        minutes += minutesHeld(&history->steps[oldest - 1], &history->steps[oldest]);
        if (minutes > HISTORY_MINUTES) {
            break;
        }
        oldest--;
    }
    return oldest;
}

static void releaseSteps(LoopHistory *history, int first, int end) {
    for (int i = first; i < end; i++) {
        release(history->steps[i].loop);
    }
}

void loopHistoryAdd(LoopHistory *history, LoopStep step) {
    releaseSteps(history, history->present + 1, history->last + 1);
    int oldest = oldestKept(history);
    int kept = history->present + 1 - oldest;
    releaseSteps(history, 0, oldest);
    memmove(history->steps, history->steps + oldest, (size_t)kept * sizeof step);
    step.serial = ++history->serials;
    history->steps[kept] = step;
    history->present = history->last = kept;
}

void loopHistoryNoteMove(LoopHistory *history, uint64_t call, unsigned left) {
    if (call != 0 && loopHistoryPresent(history)->serial != left) {
        history->moves[history->nextMove] = (HistoryMove){call, left};
        history->nextMove = (history->nextMove + 1) % MOVES_KEPT;
    }
}

static int wayTo(const LoopHistory *history, unsigned serial) {
    for (int i = 0; i <= history->last; i++) {
        if (history->steps[i].serial == serial) {
            return i - history->present;
        }
    }
    return 0;
}

int loopHistoryWayBack(const LoopHistory *history, uint64_t call) {
    for (int i = 0; i < MOVES_KEPT; i++) {
        if (history->moves[i].call == call) {
            return wayTo(history, history->moves[i].left);
        }
    }
    return 0;
}

void loopHistoryEmpty(LoopHistory *history) {
    releaseSteps(history, 0, history->last + 1);
}
