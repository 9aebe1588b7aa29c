/* Takes a signal up to OVERSAMPLING times its rate and back, so that a curve applied in between
 * has room for its harmonics. The round trip is linear in phase and takes OVERSAMPLER_DELAY
 * frames. Everything here is [any]. */
#pragma once

#include "core/dsp/band_limit.h"
#include "core/dsp/control.h"

enum { OVERSAMPLING = 8, OVERSAMPLER_DELAY = BAND_LIMIT_TAPS - 1 };

/* at[part][i] lies part / OVERSAMPLING of a frame after at[0][i]. A row is thus an ordinary block,
 * to which one value a frame of any control applies. */
typedef struct {
    _Alignas(64) float at[OVERSAMPLING][BLOCK_FRAMES];
} Oversampled;

/* Zeroed, it is silent. */
typedef struct {
    float input[BAND_LIMIT_TAPS];
    float parts[OVERSAMPLING][BAND_LIMIT_TAPS];
} Oversampler;

void oversampleUp(Oversampler *oversampler, const float *in, Oversampled *high, int frames);
void oversampleDown(Oversampler *oversampler, const Oversampled *high, float *out, int frames);

/* Like oversampleUp, but a value that holds still comes through exactly, as a frequency must. */
void oversampleControl(float history[BAND_LIMIT_TAPS], Control control, Oversampled *high,
                       int frames);
