#include "core/voice/slice.h"

/* In seconds. */
static const double ATTACK = 0.03;
static const double SAME_HIT = 0.015;
static const double HIDDEN_BY_SEAM = 0.003;

static const double ENDLESS = 1e12;

/* The hits from `first` up to `end`. */
typedef struct {
    const Onset *onsets;
    int first, end;
} HitRange;

static HitRange hitsBetween(const Hits *hits, double from, double to) {
    if (!hits) {
        return (HitRange){0};
    }
    int first = maxInt(hitsBefore(hits, from), hits->firstGoesOn ? 1 : 0);
    return (HitRange){hits->onsets.items, first, maxInt(hitsBefore(hits, to), first)};
}

static bool isEmpty(HitRange range) {
    return range.first == range.end;
}

static double firstOr(HitRange range, double otherwise) {
    return isEmpty(range) ? otherwise : (double)range.onsets[range.first].frame;
}

static double lastOr(HitRange range, double otherwise) {
    return isEmpty(range) ? otherwise : (double)range.onsets[range.end - 1].frame;
}

/* A loop that opens inside a hit's attack has that hit at its seam. */
static bool seamIsHit(Tape *tape, const Hits *hits) {
    double from = tape->region.from;
    double rate = tape->sample->sampleRate;
    return isEmpty(hitsBetween(hits, from, from + SAME_HIT * rate)) &&
           (!isEmpty(hitsBetween(hits, from - ATTACK * rate, from)) || tapeStartsWithAttack(tape));
}

Slice sliceAround(Tape *tape, const Hits *hits, double frame) {
    const Region *region = &tape->region;
    bool loops = region->edges == EDGES_LOOP;
    if (!loops && (frame < region->from || frame >= region->to)) {
        return frame < region->from ? (Slice){-ENDLESS, region->from}
                                    : (Slice){region->to, ENDLESS};
    }
    double end = region->to - HIDDEN_BY_SEAM * tape->sample->sampleRate;
    double split = floor(frame) + 1.0;
    Slice outer = {region->from, region->to};
    if (loops && !seamIsHit(tape, hits)) {
        HitRange all = hitsBetween(hits, region->from, end);
        outer.from = lastOr(all, -ENDLESS) - regionLength(region);
        outer.to = firstOr(all, ENDLESS) + regionLength(region);
    }
    return (Slice){lastOr(hitsBetween(hits, region->from, fmin(split, end)), outer.from),
                   firstOr(hitsBetween(hits, split, end), outer.to)};
}
