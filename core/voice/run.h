/* What a playhead tells a reader: directly, or frame by frame along a position cable. */
#pragma once

#include "core/voice/head.h"

enum { CABLE_FRAME_BYTES = 64 };

/* Positions that are closer than this many frames are the same place. */
#define SAME_PLACE 1e-4

/* Frames in which a head moves without a jump. A reader finds the jumps for itself, where a run
 * does not begin at the end of the last. Zeroed, it is silence. */
typedef struct {
    Position at;
    Motion motion;
    int frames;
    bool sounding;
    Region region;
    float rate;     /* positions count frames at this many a second */
    float jumpFade; /* in output frames */
    bool leaving;   /* a jump is due within a few milliseconds */
} Run;

/* All [audio]. `cable` is the port's buffer, and NULL reads as silence. */

/* Writes the run's frames from frame `first` on. */
void cableWrite(float *cable, int first, const Run *run);

/* A run of one frame. */
Run cableReadFrame(const float *cable, int frame);

/* The longest run from `first` that ends by `end`. Its motion may point into `steps`. */
Run cableRead(const float *cable, int first, int end, double steps[BLOCK_FRAMES]);

/* The same times in the frames of another rate. `steps` may be where the motion points. */
Run runAtRate(Run run, double rate, double steps[BLOCK_FRAMES]);
