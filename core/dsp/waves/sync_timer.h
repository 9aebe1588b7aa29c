/* Finds when a signal rises through zero, to a small part of a frame: hard sync turns any error in
 * that into aliases. It has no delay. */
#pragma once

#include "core/dsp/dsp.h"

enum { SYNC_HISTORY = 4 };

#define NO_RISE (-1.0F)

/* A straight line through the times of the latest rises. Times are in frames. */
typedef struct {
    int rises;
    double period;
    double fitted, smoothed; /* the last rise, from the frame before it */
    float doubt;
    float bias; /* of the estimates, as learnt whenever the line misses a rise's frame */
} Rhythm;

typedef struct {
    float history[SYNC_HISTORY]; /* oldest first */
    int64_t sinceRise;
    Rhythm rhythm;
} SyncTimer;

/* [any] Starts as if the signal had always stood at `level`. */
void syncTimerStart(SyncTimer *timer, float level);

/* [any] For each of up to BLOCK_FRAMES frames, writes how far from the frame before it the signal
 * rose, from 0 to under 1, or NO_RISE. */
void syncTimerRun(SyncTimer *timer, const float *signal, double sampleRate, float *rises,
                  int frames);
