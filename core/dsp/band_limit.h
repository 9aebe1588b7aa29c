/* The low pass that band-limited edges and oversampling are both made from: a sinc under a
 * Blackman-Harris window. At 48 kHz it is flat to 18 kHz and 100 dB down from 28 kHz, so whatever
 * still folds back lands above 20 kHz. */
#pragma once

#include "core/dsp/dsp.h"

enum { BAND_LIMIT_TAPS = 32, BAND_LIMIT_DELAY = BAND_LIMIT_TAPS / 2 };

/* The impulse response, up to BAND_LIMIT_DELAY frames either side of its centre. */
static inline double bandLimitImpulse(double frames) {
    const double cutoff = 0.46;
    double turn = M_PI * frames / BAND_LIMIT_DELAY;
    double window =
        0.35875 + 0.48829 * cos(turn) + 0.14128 * cos(2.0 * turn) + 0.01168 * cos(3.0 * turn);
    double sinc = frames == 0.0 ? 2.0 * cutoff : sin(TWO_PI * cutoff * frames) / (M_PI * frames);
    return sinc * window;
}
