/* The writing half of a Looper: first takes, and the layers that are dubbed over them.
 *
 * Each is a pass, begun and ended in the time of what is played. The player's answer to that comes
 * in a round trip later, so a pass runs that much behind, and goes on after it was ended.
 *
 * A layer is written another SCRIBE_LAG frames behind. That lets a fade end on the bar rather than
 * begin there, so a downbeat keeps its attack; it gives the resampler input to look ahead into; and
 * it keeps the write head out from under the voice that is playing. */
#pragma once

#include "core/voice/tape.h"
#include "modules/players/looper/intake.h"
#include "modules/players/looper/supply.h"

enum { SCRIBE_LAG = INTAKE_LAG, MAX_PASSES = 8 };

typedef struct {
    Loop *loop;
    bool isTake;
    int latency;
    int64_t start, end; /* counts of frames heard; the end is INT64_MAX while it is open */

    /* Of a take. */
    int64_t stored;              /* how much of it; below 0, the lead-in is still coming */
    float leadIn[2][SCRIBE_LAG]; /* what the seam fades into */

    /* Of a layer. */
    Position at;
    int level; /* from 0 to SCRIBE_LAG */
} Pass;

typedef struct {
    Supply *supply;
    Intake intake;
    float feedback; /* as it last stood */
    int passCount;
    Pass passes[MAX_PASSES]; /* oldest first; only the last may be open */
} Scribe;

/* [control] */
Scribe *scribeCreate(Supply *supply, double sampleRate);
void scribeDestroy(Scribe *scribe);

/* The rest are [audio]. */

INLINE bool scribeHasRoom(const Scribe *scribe) {
    return scribe->passCount < MAX_PASSES;
}

INLINE bool scribeIsOpen(const Scribe *scribe) {
    return scribe->passCount > 0 && scribe->passes[scribe->passCount - 1].end == INT64_MAX;
}

/* Both open a pass from the next frame, and need room. A take lengthens its blank loop as it goes.
 * A layer starts under the playhead. */
void scribeBeginTake(Scribe *scribe, Loop *loop, int latency);
void scribeBeginLayer(Scribe *scribe, Loop *loop, int latency, Position playhead);

/* Ends the open pass, if any. False if that was a take too short for its seam, which is dropped. */
bool scribeEnd(Scribe *scribe);

/* Writes a stretch of input. `feedback` is what stays of the older layers. */
void scribeRun(Scribe *scribe, const float *const sides[2], TapeSpeed speed, Control feedback,
               int frames);

/* Whether a voice at this place in a loop, or `ahead` of it, would miss the end of a take. */
bool scribeOwes(const Scribe *scribe, const Loop *loop, Position at, double ahead);

/* Cuts the last of a layer short if a voice has jumped to its write head, where it ends in a step.
 */
void scribeGiveWay(Scribe *scribe, const Loop *loop, Position at, bool isPlayhead);

/* Ends every pass at once, with what has been heard. */
void scribeFlush(Scribe *scribe);

/* Makes a blank loop a copy of another as it would be after a flush. False if it is too soon. */
bool scribeCopy(Scribe *scribe, Loop *copy, Loop *loop);
