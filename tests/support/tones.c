#include "tests/support/tones.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "tests/support/render.h"
#include "tests/support/test.h"

enum { LONGEST_PATCH = 4096 };

/* Nearer than this to a true harmonic, an alias can't be told from it. */
static const double RESOLUTION_HZ = 100.0;
static const double HIGHEST_HARMONIC_HZ = 10.0 * TEST_RATE;

Signal renderMono(double seconds, const char *format, ...) {
    char patch[LONGEST_PATCH];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(patch, sizeof patch, format, arguments);
    va_end(arguments);
    ck_assert_int_lt(length, LONGEST_PATCH);
    return channelOf(renderPatch(patch, 1, seconds), 0);
}

double worstAlias(Signal tone, double fundamental, double belowHz) {
    double worst = 0.0;
    for (int harmonic = 1; harmonic * fundamental < HIGHEST_HARMONIC_HZ; harmonic++) {
        double folded = fabs(remainder(harmonic * fundamental, TEST_RATE));
        if (folded < belowHz && fabs(remainder(folded, fundamental)) > RESOLUTION_HZ) {
            worst = fmax(worst, amplitudeAt(tone, folded));
        }
    }
    ck_assert_double_gt(worst, 0.0);
    return decibels(worst);
}
