/* A hit is a moment when some bands grow far louder than they have lately been. That places it to
 * within a hundredth of a second, and attack.c then finds its frame. */
#include "core/sample/analysis/hits.h"

#include "core/sample/analysis/attack.h"

/* All but the first count hops. */
enum {
    BANDS = 8,
    WINDOW = 4,   /* over which energy is summed */
    LATELY = 11,  /* a period of the lowest note, whose ripple must not count as a rise */
    NEAREST = 12, /* that two hits may be */
    HISTORY = 32,
    HOPS_READ = 32,
};

static const double HOP_SECONDS = 0.0025;
static const double BAND_HZ[BANDS] = {65, 160, 380, 850, 1800, 3600, 7000, 13000};
static const double HIGHEST_BAND = 0.45; /* of the sample rate */
static const float BAND_DAMPING = 0.8F;

/* Rises are in dB, summed over the bands. */
static const float IGNORED_RISE = 1.5F;
static const float LEAST_RISE = 7.0F;

/* Energies: what is masked beside the loudest of late, and how fast that is forgotten in a hop. */
static const float MASKED = 5e-5F;
static const float FORGETTING = 0.99F;
static const float SILENCE = 1e-10F;

static const float WEAKEST_HIT = 0.004F; /* beside the strongest */
static const double SEAM_SECONDS = 0.003;

typedef struct {
    float band[BANDS], low[BANDS];
} Filters;

typedef struct {
    float energy[BANDS], windowed[BANDS];
    float rise, strength;
} Hop;

typedef struct {
    const Sample *sample;
    Hits *hits;
    int hopFrames;
    float tuning[BANDS], scale[BANDS];
    Filters filters[MAX_CHANNELS];
    Hop history[HISTORY];
    int64_t hop;
    float loudest;
    bool seamIsHit;
} Finder;

static Hop *hopBack(Finder *finder, int hops) {
    return &finder->history[(finder->hop + HISTORY - hops) % HISTORY];
}

static void tuneBands(Finder *finder) {
    for (int b = 0; b < BANDS; b++) {
        float tuning =
            (float)tan(M_PI * fmin(BAND_HZ[b] / finder->sample->sampleRate, HIGHEST_BAND));
        finder->tuning[b] = tuning;
        finder->scale[b] = 1.0F / (1.0F + tuning * (tuning + BAND_DAMPING));
    }
}

/* State-variable band-passes, side by side. */
static void addEnergy(const Finder *finder, Filters *filters, const float *sound, float *energy) {
    Filters state = *filters;
    float sum[BANDS] = {0};
    for (int i = 0; i < finder->hopFrames; i++) {
#pragma GCC unroll 1
        for (int b = 0; b < BANDS; b++) {
            float tuning = finder->tuning[b];
            float band = finder->scale[b] * (state.band[b] + tuning * (sound[i] - state.low[b]));
            state.low[b] += 2.0F * tuning * band;
            state.band[b] = 2.0F * band - state.band[b];
            sum[b] += band * band;
        }
    }
    *filters = state;
    for (int b = 0; b < BANDS; b++) {
        energy[b] += sum[b] / (float)finder->hopFrames;
    }
}

static void measureRise(Finder *finder, Hop *hop) {
    float total = 0.0F;
    for (int b = 0; b < BANDS; b++) {
        for (int back = 0; back < WINDOW; back++) {
            hop->windowed[b] += hopBack(finder, back)->energy[b];
        }
        total += hop->windowed[b];
    }
    finder->loudest = fmaxf(total, finder->loudest * FORGETTING);
    float masked = MASKED * finder->loudest + SILENCE;
    for (int b = 0; b < BANDS; b++) {
        float before = 0.0F;
        for (int back = WINDOW; back < WINDOW + LATELY; back++) {
            float energy = hopBack(finder, back)->windowed[b];
            before = energy > before ? energy : before;
        }
        if (hop->windowed[b] > before) {
            float rise = 10.0F * log10f((hop->windowed[b] + masked) / (before + masked));
            hop->rise += fmaxf(rise - IGNORED_RISE, 0.0F);
            hop->strength += sqrtf(hop->windowed[b] - before);
        }
    }
}

static bool peaked(Finder *finder) {
    float rise = hopBack(finder, NEAREST)->rise;
    bool isPeak = rise >= LEAST_RISE;
    for (int away = 1; isPeak && away <= NEAREST; away++) {
        isPeak = rise > hopBack(finder, NEAREST + away)->rise &&
                 rise >= hopBack(finder, NEAREST - away)->rise;
    }
    return isPeak;
}

static void addHit(Finder *finder) {
    const Sample *sample = finder->sample;
    Hits *hits = finder->hits;
    int64_t near = (finder->hop - NEAREST - WINDOW + 1) * finder->hopFrames;
    int64_t last = hits->onsets.count > 0 ? hits->onsets.items[hits->onsets.count - 1].frame : -1;
    int64_t earliest = last < 0 ? 0 : last + (int64_t)WINDOW * finder->hopFrames;
    Onset onset = {attackFind(sample, near, earliest)};
    for (int later = 0; later < WINDOW; later++) {
        onset.strength = fmaxf(onset.strength, hopBack(finder, NEAREST - later)->strength);
    }
    if ((double)(sample->frames - onset.frame) > SEAM_SECONDS * sample->sampleRate || last < 0) {
        ARRAY_PUSH(hits->onsets, onset);
    } else {
        finder->seamIsHit = true;
    }
}

static void takeHop(Finder *finder, float *const *planes, int first) {
    Hop *hop = hopBack(finder, 0);
    *hop = (Hop){0};
    for (int c = 0; c < finder->sample->channels; c++) {
        addEnergy(finder, &finder->filters[c], planes[c] + first, hop->energy);
    }
    measureRise(finder, hop);
    if (peaked(finder)) {
        addHit(finder);
    }
    finder->hop++;
}

static void dropFaintHits(Hits *hits, int64_t frames) {
    float strongest = 0.0F;
    for (int i = 0; i < hits->onsets.count; i++) {
        strongest = fmaxf(strongest, hits->onsets.items[i].strength);
    }
    int kept = 0;
    for (int i = 0; i < hits->onsets.count; i++) {
        Onset onset = hits->onsets.items[i];
        if (onset.strength >= WEAKEST_HIT * strongest && onset.frame < frames) {
            hits->onsets.items[kept++] = onset;
        }
    }
    hits->onsets.count = kept;
}

bool hitsFind(const Sample *sample, bool mayGiveUp, Hits *hits) {
    Finder finder = {sample, hits, maxInt(1, (int)(HOP_SECONDS * sample->sampleRate))};
    tuneBands(&finder);
    int count = HOPS_READ * finder.hopFrames;
    float *memory = allocate((size_t)sample->channels * (size_t)count * sizeof(float));
    float *planes[MAX_CHANNELS] = {0};
    for (int c = 0; c < sample->channels; c++) {
        planes[c] = memory + c * count;
    }
    int64_t end = sample->frames + (int64_t)(NEAREST + 2 * WINDOW) * finder.hopFrames;
    int64_t at = 0;
    for (; at < end && !(mayGiveUp && sample->shared.references == 1); at += count) {
        fetchLooped(sample, at, count, planes);
        for (int first = 0; first < count && at + first < end; first += finder.hopFrames) {
            takeHop(&finder, planes, first);
        }
    }
    free(memory);
    dropFaintHits(hits, sample->frames);
    hits->firstGoesOn = !finder.seamIsHit && hits->onsets.count > 0 &&
                        hits->onsets.items[0].frame < (int64_t)WINDOW * finder.hopFrames;
    return at >= end;
}
