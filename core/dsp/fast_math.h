/* Stand-ins for libm that are about as exact as a float and that a compiler can vectorise. */
#pragma once

#include <string.h>

#include "core/dsp/dsp.h"

/* sin(x × π/2) for x from -1 to 1. A minimax fit, within 3e-7 and never beyond ±1. */
INLINE float quarterSine(float x) {
    float square = x * x;
    float sum = 0.000150820F;
    sum = sum * square - 0.004672228F;
    sum = sum * square + 0.079688481F;
    sum = sum * square - 0.645963360F;
    sum = sum * square + 1.570796200F;
    return sum * x;
}

typedef struct {
    float over, under;
} Fraction;

/* tan(x) for x from 0 to nearly π/2, left undivided so that the caller can share one division.
 * It is the [5/4] Padé approximant: as an angle, the error stays under 2e-5. */
INLINE Fraction tanFraction(float x) {
    float square = x * x;
    return (Fraction){
        .over = ((square - 105.0F) * square + 945.0F) * x,
        .under = (15.0F * square - 420.0F) * square + 945.0F,
    };
}

/* 2^x for x held to ±126, within 2e-7 of its size, and exact for whole numbers. */
INLINE float fastExp2(float x) {
    enum { EXPONENT_BIAS = 127, MANTISSA_BITS = 23 };
    float held = clampFloat(x, 1 - EXPONENT_BIAS, EXPONENT_BIAS - 1);
    int32_t exponent = (int32_t)(held + (EXPONENT_BIAS + 0.5F));
    float rest = held - (float)(exponent - EXPONENT_BIAS);
    float sum = 0.000154614F;
    sum = sum * rest + 0.001340043F;
    sum = sum * rest + 0.009618057F;
    sum = sum * rest + 0.055503272F;
    sum = sum * rest + 0.240226509F;
    sum = sum * rest + 0.693147207F;
    sum = sum * rest + 1.0F;

    int32_t bits = exponent << MANTISSA_BITS;
    float power;
    memcpy(&power, &bits, sizeof power);
    return sum * power;
}

INLINE float fastExp(float x) {
    return fastExp2(x * (float)M_LOG2E);
}

INLINE float fastDecibelsToGain(float decibels) {
    return fastExp(decibels * (float)(M_LN10 / 20.0));
}

/* Near zero the exponential loses its precision to cancellation, so the series takes over. */
INLINE float fastTanh(float x) {
    float square = x * x;
    float series = x + x * square * (square * (2.0F / 15.0F) - 1.0F / 3.0F);
    float far = 1.0F - 2.0F / (fastExp(2.0F * x) + 1.0F);
    return square < 0.01F ? series : far;
}
