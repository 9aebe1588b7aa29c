/* Cuts a deck's block where its cables make the head jump. All [audio]. */
#pragma once

#include "core/graph/contract/block.h"

/* Frames of a block in which nothing but the first can be a jump. */
typedef struct {
    int first, frames;
} Leg;

/* It lasts until the next trigger, or the next leap of the range. `high` is the trigger's state
 * before `first`. */
Leg legFrom(const Block *block, int first, bool high);

/* Whether a cable is moving either end of the range, other than by a single leap. */
bool legSlides(const Block *block, Leg leg);
