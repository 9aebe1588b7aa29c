#include "core/dsp/resampling/sinc_table.h"

#include "core/base/memory.h"
#include "core/dsp/resampling/interpolate.h"

enum {
    FINE = 16,
    COARSE = 4,
    OCTAVES = 4,
    TABLE_COUNT = 1 + 2 * FINE + 2 * COARSE,
    TAPS_PER_STEP = SINC_FEWEST_TAPS,
    MOST_TAPS = TAPS_PER_STEP << OCTAVES,
    PHASES_AT_UNITY = 32,
    BESSEL_TERMS = 20,
};
_Static_assert(MOST_TAPS / 2 < LONGEST_REACH, "the longest filter must fit in LONGEST_REACH");

/* Kaiser's design for 106 dB: the window's shape, and the transition band times the taps. */
static const double BETA = 10.72;
static const double TRANSITION_TAPS = 7.0;

/* In cycles a frame. Up to a step of 1 nothing can alias, and only images need stopping: this is
 * that of 20.3 kHz in a 44.1 kHz file. */
static const double LOWEST_IMAGE = 0.54;

/* Chebyshev's nodes lie this far either side of an interval's middle. */
static const double NODE = 0.4330127;

/* A step takes the next table up and loses that much treble, so usual steps have more of them. */
static const int tablesInOctave[OCTAVES] = {FINE, FINE, COARSE, COARSE};

static SincTable tables[TABLE_COUNT];

/* I0(2 √x), by its series. */
INLINE double bessel(double x) {
    double sum = 1.0;
#pragma GCC unroll BESSEL_TERMS
    for (int k = BESSEL_TERMS; k > 0; k--) {
        sum = 1.0 + sum * x * (1.0 / (k * k));
    }
    return sum;
}

/* The filter's taps for a position `fraction` past a frame, which must not be 0 or 1. */
VECTORISED static void sampleFilter(double *filter, int taps, double cutoff, double fraction) {
    const int half = taps / 2;
    const double first = 1 - half - fraction;
    const double turn = TWO_PI * cutoff;
    const double twiceCosine = 2.0 * cos(turn);
    filter[0] = sin(turn * first);
    filter[1] = sin(turn * (first + 1.0));
    for (int k = 2; k < taps; k++) {
        filter[k] = twiceCosine * filter[k - 1] - filter[k - 2];
    }
    const double peak = BETA * BETA / 4.0;
    const double scale = 1.0 / (M_PI * bessel(peak));
    for (int k = 0; k < taps; k++) {
        double time = first + k;
        filter[k] *= scale / time * bessel(peak * (1.0 - time * time / (half * half)));
    }
}

static void fitInterval(float *terms, const SincTable *table, double cutoff, int phase) {
    double nodes[SINC_TERMS][MOST_TAPS];
    for (int n = 0; n < SINC_TERMS; n++) {
        double fraction = (phase + 0.5 + (n - 1) * NODE) / table->phases;
        sampleFilter(nodes[n], table->taps, cutoff, fraction);
    }
    for (int k = 0; k < table->taps; k++) {
        double slope = (nodes[2][k] - nodes[0][k]) * (0.5 / NODE);
        double curve = (nodes[2][k] + nodes[0][k] - 2.0 * nodes[1][k]) * (0.5 / (NODE * NODE));
        terms[k] = (float)(nodes[1][k] - slope / 2.0 + curve / 4.0);
        terms[table->taps + k] = (float)(slope - curve);
        terms[2 * table->taps + k] = (float)curve;
    }
}

static void buildTable(SincTable *table, double largestStep) {
    int multiples = (int)ceil(TAPS_PER_STEP * largestStep / SINC_TAP_MULTIPLE);
    table->taps = multiples * SINC_TAP_MULTIPLE;
    table->phases = (int)ceil(PHASES_AT_UNITY / largestStep);
    double stopband = largestStep > 1.0 ? 0.5 / largestStep : LOWEST_IMAGE;
    double cutoff = stopband - 0.5 * TRANSITION_TAPS / table->taps;
    int row = SINC_TERMS * table->taps;
    float *terms = allocateForAudio((size_t)(table->phases * row) * sizeof(float));
    for (int phase = 0; phase < table->phases; phase++) {
        fitInterval(terms + phase * row, table, cutoff, phase);
    }
    table->terms = terms;
}

void sincTablesBuild(void) {
    SincTable *table = tables;
    buildTable(table++, 1.0);
    for (int octave = 0; octave < OCTAVES; octave++) {
        for (int i = 1; i <= tablesInOctave[octave]; i++) {
            buildTable(table++, ldexp(1.0 + (double)i / tablesInOctave[octave], octave));
        }
    }
}

const SincTable *sincTableFor(double step) {
    double size = clampDouble(fabs(step), 1.0, 1 << OCTAVES);
    const SincTable *table = tables;
    int octave = 0;
    for (; size > 2.0 && octave < OCTAVES - 1; octave++) {
        table += tablesInOctave[octave];
        size *= 0.5;
    }
    double place = (size - 1.0) * tablesInOctave[octave];
    return table + (int)place + ((int)place < place);
}
