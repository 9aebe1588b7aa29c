#include "core/dsp/resampling/oversampler.h"

#include <string.h>

enum { TAPS = BAND_LIMIT_TAPS };

/* The low pass, split by part. Tap 0 weighs the newest frame. */
static float upTaps[OVERSAMPLING][TAPS], downTaps[OVERSAMPLING][TAPS];

__attribute__((constructor)) static void buildTaps(void) {
    for (int part = 0; part < OVERSAMPLING; part++) {
        for (int tap = 0; tap < TAPS; tap++) {
            double weight = bandLimitImpulse(tap - BAND_LIMIT_DELAY + (double)part / OVERSAMPLING);
            upTaps[part][tap] = (float)weight;
            downTaps[part][TAPS - 1 - tap] = (float)(weight / OVERSAMPLING);
        }
    }
}

/* Lays the history and the new frames end to end, and keeps the last of them for next time. */
INLINE void extend(float *line, float history[TAPS], const float *in, int frames) {
    memcpy(line, history, TAPS * sizeof(float));
    memcpy(line + TAPS, in, (size_t)frames * sizeof(float));
    memcpy(history, line + frames, TAPS * sizeof(float));
}

INLINE void addFiltered(float *restrict sum, const float *restrict line, const float *taps,
                        int frames) {
    for (int i = 0; i < frames; i++) {
        float total = sum[i];
#pragma GCC unroll 32
        for (int tap = 0; tap < TAPS; tap++) {
            total += taps[tap] * line[TAPS + i - tap];
        }
        sum[i] = total;
    }
}

VECTORISED void oversampleUp(Oversampler *oversampler, const float *in, Oversampled *high,
                             int frames) {
    float line[TAPS + BLOCK_FRAMES];
    extend(line, oversampler->input, in, frames);
    memset(high, 0, sizeof *high);
    for (int part = 0; part < OVERSAMPLING; part++) {
        addFiltered(high->at[part], line, upTaps[part], frames);
    }
}

VECTORISED void oversampleControl(float history[TAPS], Control control, Oversampled *high,
                                  int frames) {
    float values[BLOCK_FRAMES];
    for (int i = 0; i < frames; i++) {
        values[i] = controlAt(control, i);
    }
    float line[TAPS + BLOCK_FRAMES];
    extend(line, history, values, frames);
    for (int part = 0; part < OVERSAMPLING; part++) {
        for (int i = 0; i < frames; i++) {
            float middle = line[TAPS + i - BAND_LIMIT_DELAY];
            float offset = 0.0F;
#pragma GCC unroll 32
            for (int tap = 0; tap < TAPS; tap++) {
                offset += upTaps[part][tap] * (line[TAPS + i - tap] - middle);
            }
            high->at[part][i] = middle + offset;
        }
    }
}

VECTORISED void oversampleDown(Oversampler *oversampler, const Oversampled *high, float *out,
                               int frames) {
    memset(out, 0, (size_t)frames * sizeof(float));
    for (int part = 0; part < OVERSAMPLING; part++) {
        float line[TAPS + BLOCK_FRAMES];
        extend(line, oversampler->parts[part], high->at[part], frames);
        addFiltered(out, line, downTaps[part], frames);
    }
}
