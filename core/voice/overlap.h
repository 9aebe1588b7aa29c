/* Changes the length of a sound and not its pitch, cheaply enough for hundreds of voices: two
 * windows overlap, and each begins where its waveform agrees with the last. All [audio]. */
#pragma once

#include "core/voice/head.h"

typedef struct {
    double timescale;
    int hop, age; /* in output frames: half a window, and how much of that has gone */
    Position rising, falling;
} Overlap;

/* The windows move as `motion` says, and `head` moves `timescale` times slower. */
void overlapPlay(Overlap *overlap, Head *head, Motion motion, const Mix *mix);
