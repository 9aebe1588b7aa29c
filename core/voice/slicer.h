/* The slice engine. The player's head moves silently at the speed that is asked for, and whenever
 * it crosses a hit, that hit is heard at its own pitch. All [audio].
 *
 * The crossfade into a hit ends where the hit begins, so its attack is whole. The fade is geared to
 * the head, so no leap of tempo can misplace it. A slice that runs out before the next is due loops
 * its tail and goes on dying away, and one that is long is cut and joined to keep up with the head.
 * Backwards, it is the end of each slice that is kept whole and in time. */
#pragma once

#include "core/voice/head.h"
#include "core/voice/slice.h"

/* Places are in the sample's frames, but negated when it plays backwards, so they always grow. */
typedef struct {
    double at;
    float gain;
    float absence; /* see Head */
} Cursor;

typedef struct {
    double direction; /* 1 or -1 */
    double head;
    Position headLeftAt; /* by the last block */
    Slice slice;
    const Hits *hits; /* that the slice was found from */
    Region region;    /* likewise */

    double pace, step;        /* of the head and of what is heard, for each output frame */
    double pitch, outputRate; /* which the step comes from */
    int calm;                 /* frames before anything is to be decided, at that pace and step */

    Cursor body; /* plays the slice */

    Cursor old; /* fades out after a splice */
    int spliceFrames, spliceLeft;
    float likeness;

    Cursor next; /* fades in ahead of the next slice */
    bool approaches;
    double nextPace, nextStep; /* as it set out */
    float nextLevel, nextRise;
} Slicer;

/* Plays on from where `head` is, backwards if `direction` is negative. It uses the sample's hits
 * from when sampleAnalyse() has found them. */
void slicerStart(Slicer *slicer, Head *head, double direction, double outputRate);

/* How far from the head it may read next, in the sample's frames. */
double slicerReach(const Slicer *slicer);

/* Plays at the speed of the motion, and moves `head` along. */
void slicerPlay(Slicer *slicer, Head *head, Motion motion, double semitones, const Mix *mix);

/* In place of headPrefetch. */
INLINE void slicerPrefetch(const Slicer *slicer, const Head *head) {
    double direction = slicer->direction;
    tapePrefetch(&head->tape, (int64_t)(direction * slicer->body.at), direction * slicer->step);
}
