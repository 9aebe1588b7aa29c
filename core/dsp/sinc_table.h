/* Kaiser-windowed sinc filters, one for each eighth of an octave of speed. Each reaches its full
 * attenuation at Nyquist: the source's, or the output's once the step passes 1. */
#pragma once

enum { SINC_TAP_MULTIPLE = 16, SINC_TERMS = 3 };

/* Between two source frames lie `phases` intervals. Within one, each tap is a quadratic in the
 * position, which keeps a table small enough for the nearest cache. */
typedef struct {
    int taps, phases;
    const float *terms; /* [phase][term][tap], lowest power first; tap 0 is taps / 2 - 1 back */
} SincTable;

/* [control] Call it once. */
void sincTablesBuild(void);

/* [audio] The filter for a step of this size. Past 16 source frames, some aliasing is let by. */
const SincTable *sincTableFor(double step);
