/* Finds where the hits of a sound begin, to the frame. */
#pragma once

#include "core/base/array.h"
#include "core/sample/sample.h"

typedef struct {
    int64_t frame;
    float strength; /* the amplitude that it adds */
} Onset;

typedef struct {
    ARRAY(Onset) onsets; /* in order; the first is where the file begins to sound */
    bool firstGoesOn;    /* that first one only carries on the sound at the file's end */
} Hits;

/* [worker] Reads the whole sample, in constant memory. It gives up, with false, once nobody but
 * the caller holds the sample if `mayGiveUp`. */
bool hitsFind(const Sample *sample, bool mayGiveUp, Hits *hits);

/* [any] How many hits begin before `frame`. */
static inline int hitsBefore(const Hits *hits, double frame) {
    int low = 0;
    int high = hits->onsets.count;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if ((double)hits->onsets.items[middle].frame < frame) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}
