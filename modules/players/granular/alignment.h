/* Keeps overlapping grains in phase, so that a held or stretched note stays a note.
 *
 * Evenly spaced copies of one spot are a comb filter, which cancels every pitch but the multiples
 * of the density. So each grain begins a little aside, where the source looks most like what the
 * grain before it is playing by then. */
#pragma once

#include "core/voice/voice.h"

/* The most that a grain is moved, in seconds. */
#define FARTHEST_ALIGNMENT 0.5

/* Grains come in groups that are exactly in step. They share one search of the source, so density
 * adds no cost. */
typedef struct {
    int size, members;
    double likeness; /* to the group before, from 0 to 1 */
} Group;

/* The latest grain. Zeroed, there is none. Times are in output frames. */
typedef struct {
    const Sample *sample; /* only to tell when it changes */
    double start, step;   /* in the sample's frames */
    double born, length;
    Group group;
} Alignment;

/* What a grain is born into. */
typedef struct {
    double time;
    double density; /* grains a second */
    double scanSpeed;
    bool isLive; /* so that it may only move back, away from the write head */
} Origin;

/* Both [audio]. Grains loop over a whole sample. */

bool canAlignGrain(const VoiceSpec *grain);

/* Moves the grain's `skip`, and gives the group that it has joined. */
Group alignGrain(Alignment *latest, VoiceSpec *grain, Origin origin);
