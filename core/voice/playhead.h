/* Where a player is in its range, and when it has run off the edge. It makes no sound: it hands
 * out runs for readers to play. All [audio]. */
#pragma once

#include "core/voice/run.h"

typedef struct {
    Position at;
    Region region;
    int parked;   /* 1 at the range's end, -1 at its start, else 0 */
    bool opening; /* it has just set off backwards, and is still inside the loop's fade */
    double debt;  /* frames still to be made up by trimming the speed */
    double trim;  /* the most of them to make up in one output frame */
} Playhead;

/* `step` gives the direction of travel to each of these. */

/* The frame where a head cued to `cue` starts; with NaN, the range's first in that direction. */
double playheadStart(const Playhead *playhead, double cue, double step);

void playheadCue(Playhead *playhead, double cue, double step);

/* Brings the head inside the new region. */
void playheadSetRegion(Playhead *playhead, Region region, double step);

/* Heads for a place: by a jump if that is over `tolerance` frames away, else by a trim of the speed
 * that is too slight to hear. */
void playheadAim(Playhead *playhead, Position target, double tolerance, double step);

/* What to add to the step for the next frames, to work off the debt. */
double playheadTakeTrim(Playhead *playhead, double step, int frames);

/* Moves on by 1 to `frames` frames: fewer when it parks or sets off again. */
Run playheadRun(Playhead *playhead, Motion motion, int frames);

/* A run in which it stays where it is, in silence. */
Run playheadHold(const Playhead *playhead, int frames);
