/* Each whole number of beats that the file could be lays a grid over it. The grid under which the
 * hits are likeliest wins, with loud hits counting most. Between grids that fit about as well, the
 * commoner tempo, length and feel decide. */
#include "core/sample/analysis/tempo.h"

enum { FEWEST_HITS = 3, FEWEST_BEATS = 2, MOST_PLACES = 4 };

static const double SLOWEST_BPM = 58.0;
static const double FASTEST_BPM = 202.0;
static const double USUAL_BPM = 118.0;
static const double OCTAVES_OF_SPREAD = 0.45;

/* In seconds: how far from its place a hit is played, and the whole grid may lie. */
static const double LOOSENESS = 0.011;
static const double SHIFTS[] = {0.0, -0.008, 0.008, 0.016};

static const double STRAY_SHARE = 0.08; /* of hits, which belong to no place */

/* Costs and evidence are natural logarithms of odds. A loop repeats itself, so however many hits
 * it has, they tell no more than this many would. */
static const double MOST_WITNESSES = 12.0;
static const double LEAST_EVIDENCE = 2.5;
static const double LEAST_FIT = 0.1;

/* Where in a beat the hits fall, and what share of them. */
typedef struct {
    double cost;
    struct {
        double phase, share;
    } places[MOST_PLACES];
} Feel;

static const Feel FEELS[] = {
    {0.0, {{0.0, 0.45}, {0.25, 0.12}, {0.5, 0.29}, {0.75, 0.14}}},   /* straight */
    {1.0, {{0.0, 0.45}, {0.29, 0.12}, {0.5, 0.29}, {0.79, 0.14}}},   /* swung sixteenths */
    {2.0, {{0.0, 0.45}, {0.333, 0.12}, {0.5, 0.29}, {0.833, 0.14}}}, /* shuffled ones */
    {2.0, {{0.0, 0.55}, {0.333, 0.15}, {0.667, 0.30}}},              /* triplets */
    {2.5, {{0.0, 0.60}, {0.59, 0.40}}},                              /* swung eighths */
};

typedef struct {
    double seconds, weight; /* the weights sum to 1 */
} Witness;

typedef struct {
    Witness *items;
    int count;
    double worth; /* as a number of equal hits */
} Witnesses;

static Witnesses witnessesOf(const Sample *sample, const Hits *hits) {
    int first = hits->firstGoesOn ? 1 : 0;
    Witnesses witnesses = {.count = hits->onsets.count - first};
    witnesses.items = allocate((size_t)witnesses.count * sizeof(Witness));
    double total = 0.0;
    for (int i = 0; i < witnesses.count; i++) {
        Onset onset = hits->onsets.items[first + i];
        witnesses.items[i] = (Witness){(double)onset.frame / sample->sampleRate, onset.strength};
        total += onset.strength;
    }
    double squares = 0.0;
    for (int i = 0; i < witnesses.count; i++) {
        witnesses.items[i].weight /= total;
        squares += witnesses.items[i].weight * witnesses.items[i].weight;
    }
    witnesses.worth = 1.0 / squares;
    return witnesses;
}

/* How much likelier a hit is at this phase than if hits fell anywhere. */
static double oddsAt(const Feel *feel, double phase, double spread) {
    const double farthest = 4.0;
    double odds = 0.0;
    for (int i = 0; i < MOST_PLACES; i++) {
        double away = phase - feel->places[i].phase;
        double deviations = (away - floor(away + 0.5)) / spread;
        if (fabs(deviations) < farthest) {
            odds += feel->places[i].share * exp(-0.5 * deviations * deviations);
        }
    }
    return STRAY_SHARE + (1.0 - STRAY_SHARE) * odds / (spread * sqrt(TWO_PI));
}

/* The mean evidence of a hit for a grid that starts at `start`. */
static double fitFrom(const Witnesses *witnesses, const Feel *feel, double beat, double start) {
    double fit = 0.0;
    for (int i = 0; i < witnesses->count; i++) {
        Witness hit = witnesses->items[i];
        fit += hit.weight * log(oddsAt(feel, (hit.seconds - start) / beat, LOOSENESS / beat));
    }
    return fit;
}

/* A loop is cut on a beat, or else its first hit is on one. */
static double fitOf(const Witnesses *witnesses, const Feel *feel, double beat) {
    double fit = fitFrom(witnesses, feel, beat, witnesses->items[0].seconds);
    for (int i = 0; i < COUNT_OF(SHIFTS); i++) {
        fit = fmax(fit, fitFrom(witnesses, feel, beat, SHIFTS[i]));
    }
    return fit;
}

/* Bars and phrases double, so what is left after halving tells how usual a length is. */
static double costOfLength(int beats) {
    static const double byOddPart[] = {[1] = 0.0, [3] = 0.8, [5] = 2.0, [7] = 2.0};
    const double otherwise = 3.5;
    int odd = beats;
    while (odd % 2 == 0) {
        odd /= 2;
    }
    return odd < COUNT_OF(byOddPart) ? byOddPart[odd] : otherwise;
}

static double costOfTempo(double bpm) {
    double deviations = log2(bpm / USUAL_BPM) / OCTAVES_OF_SPREAD;
    return 0.5 * deviations * deviations;
}

Tempo tempoOfHits(const Sample *sample, const Hits *hits) {
    double minutes = sampleDuration(sample) / 60.0;
    if (hits->onsets.count < FEWEST_HITS || sampleDuration(sample) > LONGEST_LOOP) {
        return NO_TEMPO;
    }
    Witnesses witnesses = witnessesOf(sample, hits);
    Tempo best = NO_TEMPO;
    double bestScore = -INFINITY;
    bool convinces = false;
    int fewest = maxInt((int)ceil(SLOWEST_BPM * minutes), FEWEST_BEATS);
    for (int beats = fewest; beats <= (int)(FASTEST_BPM * minutes); beats++) {
        double bpm = beats / minutes;
        for (const Feel *feel = FEELS; feel < FEELS + COUNT_OF(FEELS); feel++) {
            double fit = fitOf(&witnesses, feel, 60.0 / bpm);
            double cost = feel->cost + costOfLength(beats) + costOfTempo(bpm);
            double score = fit * fmin(witnesses.worth, MOST_WITNESSES) - cost;
            if (score > bestScore) {
                bestScore = score;
                best = (Tempo){bpm, beats};
                convinces = fit >= LEAST_FIT && fit * witnesses.worth - cost >= LEAST_EVIDENCE;
            }
        }
    }
    free(witnesses.items);
    return convinces ? best : NO_TEMPO;
}
