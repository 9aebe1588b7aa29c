/* Finds where a tape can be cut and joined to itself without upsetting a held note. */
#pragma once

#include "core/voice/tape.h"

/* In seconds: the most that is compared, and searched. The second is a period of a low note. */
#define SPLICE_WINDOW 0.02
#define SPLICE_RANGE 0.025

typedef struct {
    int64_t jump;   /* in the sample's frames */
    float likeness; /* from 0 to 1 */
    float gain;     /* that makes the sound after the jump as loud as that before it */
} Splice;

/* [audio] The jump from `least` to `most` after which the tape is most like `window`. */
Splice spliceFind(Tape *tape, FrameSpan window, int64_t least, int64_t most);
