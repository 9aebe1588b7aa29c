/* Each shape is the integral of the one before, so the tables hold slopes as well as values. That
 * allows Hermite interpolation, and with it tables small enough to stay in the nearest cache. */
#include "core/dsp/waves/blep.h"

enum { ROWS = 16, POINTS = BAND_LIMIT_TAPS * ROWS + 1 };

/* Row r is for an event r / ROWS of a frame late. */
typedef float Table[ROWS + 1][BAND_LIMIT_TAPS];

static _Alignas(64) Table impulses, jumps, corners;

static double timeOfPoint(int point) {
    return (double)point / ROWS - BAND_LIMIT_DELAY;
}

__attribute__((constructor)) static void buildTables(void) {
    const double width = 1.0 / ROWS;
    double impulse[POINTS] = {bandLimitImpulse(timeOfPoint(0))};
    double step[POINTS] = {0};
    double ramp[POINTS] = {0};
    for (int i = 1; i < POINTS; i++) {
        /* Simpson's rule, for one integral and for two. */
        double middle = bandLimitImpulse(timeOfPoint(i) - width / 2.0);
        impulse[i] = bandLimitImpulse(timeOfPoint(i));
        step[i] = step[i - 1] + width * (impulse[i - 1] + 4.0 * middle + impulse[i]) / 6.0;
        ramp[i] = ramp[i - 1] + width * (step[i - 1] + width * (impulse[i - 1] + 2 * middle) / 6.0);
    }
    double scale = 1.0 / step[POINTS - 1];
    for (int row = 0; row <= ROWS; row++) {
        for (int tap = 0; tap < BAND_LIMIT_TAPS; tap++) {
            int i = (tap + 1) * ROWS - row;
            double sharpStep = tap < BAND_LIMIT_DELAY ? 0.0 : 1.0;
            impulses[row][tap] = (float)(impulse[i] * scale);
            jumps[row][tap] = (float)(step[i] * scale - sharpStep);
            corners[row][tap] = (float)(ramp[i] * scale - sharpStep * timeOfPoint(i));
        }
    }
}

/* The weights of two neighbouring rows. */
typedef struct {
    int row;
    float ofThis, ofNext, ofThisSlope, ofNextSlope;
} Blend;

INLINE Blend blendFor(float fraction, float size) {
    int row = minInt((int)(fraction * ROWS), ROWS - 1);
    float t = fraction * ROWS - (float)row;
    float ofNext = size * t * t * (3.0F - 2.0F * t);
    /* A later event is an earlier place in the shape, so the slopes count backwards. */
    float bulge = size * t * (1.0F - t) / ROWS;
    return (Blend){row, size - ofNext, ofNext, bulge * (t - 1.0F), bulge * t};
}

INLINE float interpolate(Table values, Table slopes, Blend blend, int tap) {
    int row = blend.row;
    return values[row][tap] * blend.ofThis + values[row + 1][tap] * blend.ofNext +
           slopes[row][tap] * blend.ofThisSlope + slopes[row + 1][tap] * blend.ofNextSlope;
}

INLINE void addInterpolated(float *restrict around, Table values, Table slopes, float fraction,
                            float size) {
    Blend blend = blendFor(fraction, size);
    for (int tap = 0; tap < BAND_LIMIT_TAPS; tap++) {
        around[tap] += interpolate(values, slopes, blend, tap);
    }
}

void blepDrawStep(float from, float *restrict out, int count) {
    int first = (int)(from + BAND_LIMIT_DELAY);
    Blend blend = blendFor((float)(first + 1 - BAND_LIMIT_DELAY) - from, 1.0F);
    for (int i = 0; i < count; i++) {
        float sharpStep = first + i < BAND_LIMIT_DELAY ? 0.0F : 1.0F;
        out[i] = sharpStep + interpolate(jumps, impulses, blend, first + i);
    }
}

VECTORISED void blepAddJump(float *around, float fraction, float height) {
    addInterpolated(around, jumps, impulses, fraction, height);
}

VECTORISED void blepAddCorner(float *around, float fraction, float bend) {
    addInterpolated(around, corners, jumps, fraction, bend);
}
