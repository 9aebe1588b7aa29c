/* A head reads a tape at some speed and mixes what it finds into a block. */
#pragma once

#include "core/base/memory.h"
#include "core/dsp/resampling/interpolate.h"
#include "core/voice/tape.h"

/* How many heads ahead of the one that is playing to call headPrefetch for. */
enum { PREFETCH_AHEAD = 2 };

/* In source frames for each output frame. */
typedef struct {
    double step;
    const double *steps; /* one for each frame, in place of `step`; or NULL */
} Motion;

/* Where sound goes. Mono spreads to every channel, and other widths repeat or wrap round. */
typedef struct {
    float *out; /* channels lie BLOCK_FRAMES apart */
    int channels, frames;
    float gains[2];        /* for even and odd channels */
    const float *envelope; /* a further gain for each frame, or NULL */
    bool replaces;         /* else the sound is added */
    Interpolation interpolation;
} Mix;

typedef struct {
    Position at;
    float absence; /* rises to 1, and silences the head, while the disk is late */
    Tape tape;
} Head;

/* All [audio]. */

/* No speed may carry a head out of the numbers that the kernels can index. */
INLINE double limitStep(double step) {
    const double largest = 4096.0;
    return clampDouble(step, -largest, largest);
}

INLINE double motionStep(Motion motion, int frame) {
    return motion.steps ? motion.steps[frame] : motion.step;
}

INLINE Motion motionFrom(Motion motion, int frame) {
    return (Motion){motion.step, motion.steps ? motion.steps + frame : NULL};
}

INLINE double motionDistance(Motion motion, int frames) {
    if (!motion.steps) {
        return motion.step * frames;
    }
    double distance = 0.0;
    for (int i = 0; i < frames; i++) {
        distance += motion.steps[i];
    }
    return distance;
}

INLINE Mix mixPart(const Mix *mix, int first, int frames) {
    Mix part = *mix;
    part.out += first;
    part.envelope = mix->envelope ? mix->envelope + first : NULL;
    part.frames = frames;
    return part;
}

INLINE void headMove(Head *head, double distance) {
    head->at = regionWrap(&head->tape.region, positionPlus(head->at, distance));
}

/* Zeroes the frames if the mix replaces, so that several sounds can then be added. */
void mixClear(Mix *mix);

/* Adds sound that is ready, whose channels lie BLOCK_FRAMES apart. */
void mixAdd(const Mix *mix, const float *sound, int channels);

/* Reads mix->frames frames and moves on. */
void headPlay(Head *head, Motion motion, const Mix *mix);

/* The same, but only if no edge, seam or disk is involved; else it does nothing and gives false. */
bool headPlayPlain(Head *head, double step, const Mix *mix);

/* Starts to bring into the cache what a block at this step will read, and the last has not. */
INLINE void tapePrefetch(const Tape *tape, int64_t frame, double step) {
    enum { LINE_FRAMES = CACHE_LINE / sizeof(float), FARTHEST = 4 * BLOCK_FRAMES };
    int span = minInt((int)(fabs(step) * BLOCK_FRAMES), FARTHEST) + LINE_FRAMES;
    int64_t first = frame + (step < 0.0 ? -span - LINE_FRAMES : LINE_FRAMES);
    if (first < tape->plainFrom || first + span > tape->plainTo) {
        return;
    }
    const float *left = tape->sample->planes[0] + first;
    const float *right = tape->sample->planes[tape->sample->channels > 1] + first;
    for (int i = 0; i < span; i += LINE_FRAMES) {
        __builtin_prefetch(left + i);
        __builtin_prefetch(right + i);
    }
}

INLINE void headPrefetch(const Head *head, double step) {
    tapePrefetch(&head->tape, head->at.frame, step);
}
