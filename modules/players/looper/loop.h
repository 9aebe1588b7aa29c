/* One state of a Looper's sound: a stereo Sample in pages, which a voice plays like any other.
 *
 * Loops share the pages that they have in common, and a page is copied before it is written, so a
 * layer costs only what it covers. Where a loop has no page, the sample under it shows through,
 * repeated. So multiplying a loop, or loading a file, copies nothing. */
#pragma once

#include "core/sample/sample.h"

enum { LOOP_PAGE_FRAMES = 16384, LONGEST_LOOP_MINUTES = 30 };

typedef struct {
    Shared shared;
    float sides[2][LOOP_PAGE_FRAMES];
} LoopPage;

typedef struct {
    Sample sample;   /* its `frames` is the loop's length */
    Sample *under;   /* stereo, or NULL for silence */
    bool awaitsCopy; /* `under` is a Loop of this length, whose pages it has yet to share */
    int64_t written; /* frames in the pages that were made for it */
    LoopPage *pages[];
} Loop;

INLINE int64_t longestLoop(double sampleRate) {
    return (int64_t)(LONGEST_LOOP_MINUTES * 60.0 * sampleRate);
}

/* [not audio] Shared objects, blank, and touched so that the audio thread meets no page fault. */
Loop *loopCreate(double sampleRate);
LoopPage *loopPageCreate(void);

/* The rest are [audio]. */

/* Makes a blank loop sound as `times` laps of a sample. */
void loopRepeat(Loop *loop, Sample *under, int times);

/* Makes a blank loop sound as another, which may still be being written. */
void loopFollow(Loop *loop, Loop *original);

/* Parts a loop from the one that it follows. It must come before the first write. */
void loopDetach(Loop *loop);

/* Whether it is the other loop, or lies over it. */
bool loopShows(const Loop *loop, const Loop *other);

/* The page that holds a frame, if it is this loop's alone; else NULL. */
INLINE LoopPage *loopOwnPage(const Loop *loop, int64_t frame) {
    LoopPage *page = loop->pages[frame / LOOP_PAGE_FRAMES];
    return page && atomic_load(&page->shared.references) == 1 ? page : NULL;
}

/* Fills a blank page with the sound around a frame, and keeps it there. Takes the reference. */
void loopAdoptPage(Loop *loop, int64_t frame, LoopPage *page);
