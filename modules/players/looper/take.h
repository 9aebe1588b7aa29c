/* The writing half of a looper: the first take, and the layers that are dubbed over it.
 *
 * All writing runs TAKE_LAG frames behind the input. That lets a fade end on the bar rather than
 * begin there, so a downbeat keeps its attack; it gives the resampler input to look ahead into; and
 * it keeps the write head out from under the voice that is playing. */
#pragma once

#include "core/dsp/control.h"
#include "core/sample/sample.h"
#include "core/voice/tape.h"

enum { TAKE_LAG = 512, HISTORY_FRAMES = 2 * TAKE_LAG };

/* The loop starts this far into its sample, after the input that led up to it. */
enum { TAKE_START = TAKE_LAG };

typedef struct {
    Sample *sample; /* stereo */
    int64_t length; /* of the loop, or of as much as has been recorded */
    int64_t stored; /* how much of that is in the sample */

    /* The latest input, twice over so that any stretch is in one piece, and the speeds with it. */
    float history[2][2 * HISTORY_FRAMES];
    double speeds[HISTORY_FRAMES];
    int64_t heard; /* frames in all */

    Position dubAt;
    int dubLevel;     /* from 0 to TAKE_LAG */
    int turnAhead;    /* frames until a layer may go on after a halt or a turn */
    bool dubIsInStep; /* with the voice */
} Take;

/* All [audio]. For each stretch of frames, takeHear comes before takeRecord or takeDub. */

void takeHear(Take *take, const float *const sides[2], const double *speeds, int frames);

/* Forgets the loop. A new one would start with the next frame heard. */
void takeBegin(Take *take);

void takeRecord(Take *take, int frames);

/* How many more frames can be recorded. */
int64_t takeRoom(const Take *take);

/* Stores the frames that the lag has held back. */
void takeFlush(Take *take);

/* Ends the recording, and fades its end into what led up to its start. */
void takeClose(Take *take);

/* `playhead` is where the voice was on the first of the frames, and `dubs` whether to add to the
 * loop; a layer fades in and out. `feedback` is what stays of the older ones. */
void takeDub(Take *take, Position playhead, bool dubs, Control feedback, int frames);

INLINE Region takeRegion(const Take *take) {
    return (Region){TAKE_START, (double)(TAKE_START + take->length), .edges = EDGES_LOOP};
}
