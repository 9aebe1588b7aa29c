/* A two-pole state-variable filter with trapezoidal integrators. Held still it is the bilinear
 * transform of the analogue filter. Retuning it never adds to the energy in its state, so it stays
 * stable however fast the cutoff and Q move. Everything here is [any]. */
#pragma once

#include "core/dsp/control.h"
#include "core/dsp/fast_math.h"

/* At the cutoff the low and high pass have a gain of Q, and the band pass has a gain of 1. */
typedef enum { SVF_LOWPASS, SVF_HIGHPASS, SVF_BANDPASS, SVF_NOTCH } SvfMode;

/* Zeroed, it is silent. */
typedef struct {
    float band, low;
} Svf;

typedef struct {
    SvfMode mode;
    Control cutoff; /* in Hz; held under Nyquist */
    Control q;      /* above 0 */
} SvfControls;

/* Filters up to BLOCK_FRAMES frames. `out` may be `in`. */
void svfRun(Svf *svf, const SvfControls *controls, double sampleRate, const float *in, float *out,
            int frames);

typedef struct {
    Svf *svf;
    SvfControls controls;
    const float *in;
    float *out;
} SvfJob;

/* Does svfRun for each of any number of jobs that don't feed one another, several times faster. */
void svfRunMany(const SvfJob *jobs, int count, double sampleRate, int frames);

/* What integratorGain needs to know of the sample rate. */
typedef struct {
    float highestHz, radiansPerHz;
} CutoffScale;

INLINE CutoffScale cutoffScaleAt(double sampleRate) {
    const double belowNyquist = 0.499;
    return (CutoffScale){(float)(belowNyquist * sampleRate), (float)(M_PI / sampleRate)};
}

/* The gain of a trapezoidal integrator that puts a filter's corner at `hz`. */
INLINE Fraction integratorGain(float hz, CutoffScale scale) {
    return tanFraction((hz < scale.highestHz ? hz : scale.highestHz) * scale.radiansPerHz);
}
