/* Each whole number of beats that the file could be lays a grid over it. The grid under which the
 * hits are likeliest wins, with loud hits counting most. Between grids that fit about as well, the
 * commoner tempo, length and feel decide. */
#include "core/sample/analysis/tempo.h"

enum { FEWEST_HITS = 3, FEWEST_BEATS = 2, MOST_PLACES = 4 };

static const double SLOWEST_BPM = 58.0;
static const double FASTEST_BPM = 202.0;
static const double USUAL_BPM = 118.0;
static const double OCTAVES_OF_SPREAD = 0.45;

/* In seconds: how far the whole grid may lie from the file's start. */
static const double SHIFTS[] = {0.0, -0.008, 0.008, 0.016};

/* Costs and evidence are natural logarithms of odds. A loop repeats itself, so however many hits
 * it has, they tell no more than this many would. */
static const double MOST_WITNESSES = 12.0;
static const double OCTAVE_WITNESSES = 1.5;
static const double LEAST_EVIDENCE = 2.5;
static const double WHOLE_TEMPO_EVIDENCE = 5.0;

static const float FAINTEST_SEQUEL = 0.05F;

/* In seconds. */
static const double CUT_WITHIN = 5e-5;
static const double ROUND_LENGTH = 0.01;

/* Where in a beat the hits fall, and what share of them. */
typedef struct {
    double cost;
    double looseness; /* how far from its place a hit is played, in seconds */
    double strays;    /* the share of hits that belong to no place */
    struct {
        double phase, share;
    } places[MOST_PLACES];
} Feel;

/* Beats alone; eighths; sixteenths, straight, swung and shuffled; triplets; swung eighths; free. */
static const Feel FEELS[] = {
    {0.5, 0.011, 0.08, {{0.0, 1.0}}},
    {0.3, 0.011, 0.08, {{0.0, 0.58}, {0.5, 0.42}}},
    {0.0, 0.011, 0.08, {{0.0, 0.45}, {0.25, 0.12}, {0.5, 0.29}, {0.75, 0.14}}},
    {1.0, 0.011, 0.08, {{0.0, 0.45}, {0.29, 0.12}, {0.5, 0.29}, {0.79, 0.14}}},
    {2.0, 0.011, 0.08, {{0.0, 0.45}, {0.333, 0.12}, {0.5, 0.29}, {0.833, 0.14}}},
    {2.0, 0.011, 0.08, {{0.0, 0.55}, {0.333, 0.15}, {0.667, 0.30}}},
    {2.5, 0.011, 0.08, {{0.0, 0.60}, {0.59, 0.40}}},
    {1.5, 0.025, 0.60, {{0.0, 0.70}, {0.5, 0.30}}},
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
    return feel->strays + (1.0 - feel->strays) * odds / (spread * sqrt(TWO_PI));
}

/* The mean evidence of a hit for a grid that starts at `start`. */
static double fitFrom(const Witnesses *witnesses, const Feel *feel, double beat, double start) {
    double fit = 0.0;
    for (int i = 0; i < witnesses->count; i++) {
        Witness hit = witnesses->items[i];
        fit += hit.weight * log(oddsAt(feel, (hit.seconds - start) / beat, feel->looseness / beat));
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

/* Most loops are made at a whole tempo and cut to the frame, which chance seldom mimics. A round
 * length is whole at many tempos, and is common in any sound. */
static double evidenceOfLength(double seconds, double bpm) {
    bool isWhole = fabs(bpm / round(bpm) - 1.0) * seconds <= CUT_WITHIN;
    bool isRound = fabs(remainder(seconds, ROUND_LENGTH)) <= CUT_WITHIN;
    return isWhole && !isRound ? WHOLE_TEMPO_EVIDENCE : 0.0;
}

typedef struct {
    int beats;
    double fit, cost;
} Grid;

static double scoreOf(Grid grid, double witnesses) {
    return grid.fit * witnesses - grid.cost;
}

/* With the feel that would suit it best if there were `heard` hits. */
static Grid gridOf(const Witnesses *witnesses, double seconds, int beats, double heard) {
    double bpm = 60.0 * beats / seconds;
    Grid best = {beats, 0.0, INFINITY};
    if (beats < FEWEST_BEATS || bpm < SLOWEST_BPM || bpm > FASTEST_BPM) {
        return best;
    }
    double cost = costOfLength(beats) + costOfTempo(bpm) - evidenceOfLength(seconds, bpm);
    for (const Feel *feel = FEELS; feel < FEELS + COUNT_OF(FEELS); feel++) {
        Grid grid = {beats, fitOf(witnesses, feel, seconds / beats), cost + feel->cost};
        best = scoreOf(grid, heard) > scoreOf(best, heard) ? grid : best;
    }
    return best;
}

/* Hits that fit one tempo fit its half and its double too, so they have little say between them. */
static int chooseOctave(const Witnesses *witnesses, double seconds, int beats) {
    const int octaves[] = {beats, beats % 2 == 0 ? beats / 2 : 0, 2 * beats};
    Grid best = {.cost = INFINITY};
    for (int i = 0; i < COUNT_OF(octaves); i++) {
        Grid grid = gridOf(witnesses, seconds, octaves[i], OCTAVE_WITNESSES);
        best = scoreOf(grid, OCTAVE_WITNESSES) > scoreOf(best, OCTAVE_WITNESSES) ? grid : best;
    }
    return best.beats;
}

/* A strum or a flam has several hits, and then only rings. */
static bool isOneShot(const Sample *sample, const Hits *hits) {
    const double opening = 0.25;
    float strongest[2] = {0}; /* in the opening, and after it */
    for (int i = 0; i < hits->onsets.count; i++) {
        Onset onset = hits->onsets.items[i];
        bool isLate = (double)onset.frame > opening * (double)sample->frames;
        strongest[isLate] = fmaxf(strongest[isLate], onset.strength);
    }
    return strongest[1] < FAINTEST_SEQUEL * strongest[0];
}

Tempo tempoOfHits(const Sample *sample, const Hits *hits) {
    double seconds = sampleDuration(sample);
    if (hits->onsets.count < FEWEST_HITS || seconds > LONGEST_LOOP || isOneShot(sample, hits)) {
        return NO_TEMPO;
    }
    Witnesses witnesses = witnessesOf(sample, hits);
    double heard = fmin(witnesses.worth, MOST_WITNESSES);
    Grid best = {.cost = INFINITY};
    for (int beats = FEWEST_BEATS; beats <= (int)(FASTEST_BPM * seconds / 60.0); beats++) {
        Grid grid = gridOf(&witnesses, seconds, beats, heard);
        best = scoreOf(grid, heard) > scoreOf(best, heard) ? grid : best;
    }
    bool convinces = scoreOf(best, witnesses.worth) >= LEAST_EVIDENCE;
    int beats = chooseOctave(&witnesses, seconds, best.beats);
    free(witnesses.items);
    return convinces ? (Tempo){60.0 * beats / seconds, beats} : NO_TEMPO;
}
