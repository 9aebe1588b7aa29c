/* Band-limited steps and corners (BLEP and BLAMP). A wave is drawn plainly, and at each jump or
 * bend these add the difference between the sharp shape and its low-passed self.
 *
 * The event lies `fraction` (0 to 1) of the way from one frame to the next. `around` holds
 * BAND_LIMIT_TAPS frames, of which the first half come before it. All are [any]. */
#pragma once

#include "core/dsp/band_limit.h"

void blepAddJump(float *around, float fraction, float height);

/* `bend` is the change of slope, per frame. */
void blepAddCorner(float *around, float fraction, float bend);

/* Writes `count` frames of the band-limited step from 0 to 1, beginning `from` frames after its
 * middle. They must lie within BAND_LIMIT_DELAY of that. */
void blepDrawStep(float from, float *out, int count);
