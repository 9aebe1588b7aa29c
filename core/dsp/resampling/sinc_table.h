/* Kaiser-windowed sinc filters, each for a narrow range of steps. Those for steps above
 * 1 reach their full attenuation by the output's Nyquist frequency, so nothing folds back. */
#pragma once

enum { SINC_FEWEST_TAPS = 48, SINC_TAP_MULTIPLE = 16, SINC_TERMS = 3 };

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
